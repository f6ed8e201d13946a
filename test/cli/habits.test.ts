import { parseArguments } from '../../lib/cli/arguments';
import { command as check } from '../../lib/cli/check';
import type { Command } from '../../lib/cli/command';
import { command as dockerfile } from '../../lib/cli/dockerfile';
import { HABITS, optionPointer, optionsNamedIn } from '../../lib/cli/habits';
import { command as importCommand } from '../../lib/cli/import';
import { command as plan } from '../../lib/cli/plan';
import { COMMANDS as CLUSTER_COMMANDS } from '../deploy/support/commands';
import { run } from './check-support';

// `init` finds the package's own files from its place in build/, so its source cannot be imported.
const { command: init } = jest.requireActual<{ command: Command }>('../../build/lib/cli/init');
const COMMANDS: Record<string, Command> = { ...CLUSTER_COMMANDS, check, dockerfile, import: importCommand, init, plan };

function parse(line: string) {
  const [name = '', ...args] = line.split(' ');
  return parseArguments(name, args, COMMANDS[name]!);
}

test.each([
  ['deploy --dry-run', '`spark-constructs diff`'],
  ['deploy --dry-run=server', '`spark-constructs diff`'],
  ['run etl --dry-run', '`spark-constructs diff NAME`'],
  ['destroy --dry-run', 'asks first'],
  ['diff --dry-run', 'changes nothing'],
  ['status -o json', '`--json`'],
  ['status -ojson', '`--json`'],
  ['status --output=wide', '`--json`'],
  ['plan -o yaml', 'plan --pods'],
  ['dockerfile etl -o out', '`--out FOLDER`'],
  ['dockerfile etl -o json', '`--json`'],
  ['deploy -auto-approve', '`--yes`'],
  ['deploy -no-color', 'NO_COLOR'],
  ['run etl -var region=us', '`--param NAME=VALUE`'],
  ['deploy --set a=b', 'in the definition'],
  ['deploy -f job.yaml', '`--app PATH`'],
  ['check -f job.yaml', 'as arguments'],
  ['status --kube-context prod', '`--context NAME`'],
  ['plan --kubeconfig x', 'asks no cluster'],
  ['status -context prod', 'Did you mean --context?'],
  ['status -namespace team', 'Did you mean --namespace?'],
  ['logs etl -follow', 'Did you mean --follow?'],
  ['status -auto-approve', 'See spark-constructs status --help'],
])('%s is told: %s', (line, words) => {
  expect(() => parse(line)).toThrow(words);
});

test("a command's own options and values are no habits", () => {
  expect(parse('logs etl -fv -nteam').values).toEqual({ follow: true, verbose: true, namespace: ['team'] });
  expect(parse('check --format sarif -- --dry-run')).toEqual({ values: { format: 'sarif' }, positionals: ['--dry-run'] });
  expect(parse('run etl --param=--force=1').values).toEqual({ param: ['--force=1'] });
});

test('each command line in a pointer is one that the command takes', () => {
  const lines = HABITS.flatMap(({ fix }) => [...fix.matchAll(/`spark-constructs ([a-z][^`]*)`/g)].map(([, line]) => line!));
  expect(lines.length).toBeGreaterThan(20);
  for (const line of lines) expect(() => parse(line)).not.toThrow();
});

test('each option in a pointer is one that its command has, and each row for options is shown by some command', () => {
  const shown = new Set<string>();
  const words = HABITS.flatMap((habit) => habit.words.split(' ')).filter((word) => word.startsWith('-'));
  for (const [name, { options }] of Object.entries(COMMANDS)) {
    const known = [...Object.keys(options), 'json'];
    for (const [option, value] of words.map((word) => word.split('='))) {
      const fix = optionPointer(name, known, option!, value) ?? '';
      expect([name, optionsNamedIn(fix).filter((named) => !known.includes(named))]).toEqual([name, []]);
      shown.add(fix);
    }
  }
  expect(HABITS.filter(({ words, fix }) => words.startsWith('-') && !shown.has(fix))).toEqual([]);
});

test.each([
  ['apply -f job.yaml', '`spark-constructs deploy`'],
  ['-v', '--version'],
  ['-n team status', 'put the command first'],
])('"%s" runs nothing, and is told: %s', (line, words) => {
  expect(run(line)).toMatchObject({ status: 2, stdout: '', stderr: expect.stringContaining(words) });
});
