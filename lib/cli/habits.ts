// Pointers for the commands and options that people bring from kubectl, Helm, Terraform, Pulumi and the CDKs. They are not
// aliases: the tools differ in what they ask and remove, so nothing runs until the user has chosen our command.

export interface Habit {
  /** What the user typed, separated by spaces. An option with its value, as in `-o=yaml`, matches only that value. */
  readonly words: string;
  /** The commands for whose options the pointer holds. Without this, it holds for each that has the options that it names. */
  readonly commands?: string;
  readonly fix: string;
}

const OFF_CLUSTER = 'init check import plan dockerfile publish';

/** For each word, the first row that holds is used. */
export const HABITS: readonly Habit[] = [
  {
    words: 'apply up update upgrade install create sync',
    fix: 'use `spark-constructs deploy`, which shows the changes and asks first.',
  },
  { words: 'preview', fix: 'use `spark-constructs diff`.' },
  {
    words: 'delete down uninstall remove rm',
    fix: 'to remove one workload, delete it from the definition and use `spark-constructs deploy`. `spark-constructs destroy` removes the whole project.',
  },
  {
    words: 'get list ls ps describe show history events',
    fix: 'use `spark-constructs status`, or `spark-constructs status NAME`.',
  },
  { words: 'submit start trigger', fix: 'use `spark-constructs run NAME`.' },
  { words: 'kill cancel terminate', fix: 'use `spark-constructs stop NAME`.' },
  { words: 'tail attach', fix: 'use `spark-constructs logs NAME --follow`.' },
  { words: 'watch', fix: 'use `spark-constructs dev NAME`, which runs a job again at each save.' },
  { words: 'exec shell console', fix: 'use `spark-constructs dev NAME --shell` for a Python prompt that has spark.' },
  { words: 'port-forward proxy', fix: 'use `spark-constructs ui NAME`.' },
  {
    words: 'synth synthesize template render',
    fix: 'in a cdk8s project, `npx cdk8s synth` writes the manifests. `spark-constructs plan --pods` prints the pods.',
  },
  {
    words: 'validate lint',
    fix: 'use `spark-constructs plan` for a definition, or `spark-constructs check FILE` for manifests.',
  },
  { words: 'rollback', fix: 'check out the earlier definition, and use `spark-constructs deploy`.' },
  { words: 'refresh drift', fix: 'use `spark-constructs diff`, which reads the cluster each time.' },
  { words: 'graph', fix: 'use `spark-constructs plan --mermaid`.' },
  { words: 'push', fix: 'use `spark-constructs publish`.' },
  { words: 'new', fix: 'use `spark-constructs init`.' },
  { words: 'version -v -V', fix: 'use `spark-constructs --version`.' },

  {
    words: '--dry-run --preview --preview-only --diff',
    commands: 'deploy',
    fix: 'use `spark-constructs diff`, which changes nothing.',
  },
  {
    words: '--dry-run --preview',
    commands: 'run dev',
    fix: '`spark-constructs diff NAME` says what a deploy of it would change, and `spark-constructs plan --pods` prints its pods.',
  },
  {
    words: '--dry-run --preview --preview-only',
    commands: 'destroy stop',
    fix: 'run it without `--yes`: it lists what it would do, and asks first.',
  },
  { words: '--dry-run', commands: 'diff plan status logs check import', fix: 'leave it out: this command changes nothing.' },
  {
    words: '-o=yaml --output=yaml',
    commands: 'plan diff deploy',
    fix: '`spark-constructs plan --pods` prints the pods as YAML. In a cdk8s project, `npx cdk8s synth` writes all manifests.',
  },
  { words: '-o --output', commands: 'check', fix: 'use `--json`, or `--format` for another form.' },
  { words: '-o=json --output=json', commands: 'dockerfile', fix: 'use `--json`.' },
  { words: '-o --output', commands: 'dockerfile', fix: 'use `--out FOLDER`.' },
  { words: '-o --output --format -json -j', commands: 'dev', fix: 'use `--json`, with `--once`, `--sql` or `--stop`.' },
  { words: '-o --output --format -json -j', fix: 'use `--json`, the only other form of output.' },
  { words: '-auto-approve --auto-approve --require-approval --skip-preview --non-interactive', fix: 'use `--yes`.' },
  {
    words: '--force',
    commands: 'deploy destroy run',
    fix: '`--yes` skips the question, and `--stop-running` allows a live run to be stopped.',
  },
  { words: '--force', fix: '`--yes` skips the question.' },
  { words: '--kube-context --cluster', fix: 'use `--context NAME`.' },
  {
    words: '--kubeconfig --context --kube-context',
    commands: 'plan',
    fix: 'leave it out: plan asks no cluster. `spark-constructs diff` compares with one.',
  },
  { words: '--kubeconfig --context --kube-context', commands: OFF_CLUSTER, fix: 'leave it out: this command asks no cluster.' },
  { words: '-A --all-namespaces', fix: "leave it out for all of the project's namespaces, or repeat `--namespace NAME`." },
  {
    words: '-f --filename --file -k --kustomize',
    commands: 'check import',
    fix: 'give the files as arguments, without the option.',
  },
  {
    words: '-f --filename --file --values -k --kustomize',
    fix: 'name a project or a module with `--app PATH`. `spark-constructs import FILE` turns manifests into a module.',
  },
  { words: '-a -C --cwd -chdir', fix: 'use `--app PATH`.' },
  {
    words: '--app -a -C --cwd',
    commands: 'dockerfile',
    fix: 'give the project after the name: `spark-constructs dockerfile NAME PROJECT`.',
  },
  { words: '-s', fix: 'use `--stack NAME` for a Pulumi stack, or `--env NAME` for an environment.' },
  { words: '-e --environment --workspace', fix: 'use `--env NAME`.' },
  {
    words: '--set -var --var -p --parameter --parameters',
    fix: "use `--param NAME=VALUE` for one of the job's parameters. Anything else is set in the definition.",
  },
  {
    words: '--set -var --var -var-file --parameters --conf',
    commands: 'deploy diff plan run dev',
    fix: 'set it in the definition, where `--env NAME` chooses among environments.',
  },
  { words: '-target --target -t -l --selector', commands: 'deploy diff status', fix: "give a workload's name as an argument." },
  {
    words: '-target --target -t -l --selector',
    commands: 'destroy',
    fix: 'to remove one workload, delete it from the definition and use `spark-constructs deploy`.',
  },
  {
    words: '--prune',
    commands: 'deploy diff',
    fix: 'leave it out: a deploy without names removes what the definition no longer has.',
  },
  {
    words: '--create-namespace',
    commands: 'deploy run',
    fix: 'leave it out, and put the workloads in a SparkNamespace, which is deployed with them.',
  },
  { words: '--wait', commands: 'deploy', fix: '`spark-constructs run NAME` starts a job and waits for its end.' },
  {
    words: '--wait -w --watch --follow',
    commands: 'run',
    fix: 'leave it out: run follows the job until it ends. `spark-constructs dev NAME` runs it again at each save.',
  },
  { words: '-w --watch --hotswap', commands: 'deploy', fix: '`spark-constructs dev NAME` runs a job again at each save.' },
  { words: '-w --watch', commands: 'status logs', fix: '`spark-constructs logs NAME --follow` follows a run until it ends.' },
  { words: '-d --detach', fix: 'use `--no-wait`.' },
  {
    words: '-p --previous',
    commands: 'logs',
    fix: 'name an earlier run with `--id ID`, which `spark-constructs status NAME` lists.',
  },
  { words: '--debug', fix: "use `--verbose` for Spark's INFO lines." },
  { words: '-no-color --no-color --color', fix: 'leave it out, and set NO_COLOR=1. A pipe gets no colour anyway.' },
];

/** The options of the command at hand that a fix names. Those of other commands follow `spark-constructs`. */
export function optionsNamedIn(fix: string): string[] {
  return [...fix.matchAll(/`--([a-z-]+)/g)].map(([, name = '']) => name);
}

function has(list: string, word: string): boolean {
  return list.split(' ').includes(word);
}

/** A row that does not start with an option is for the first word of a call. */
function isForCommand({ words }: Habit): boolean {
  return !words.startsWith('-');
}

export function isHabit(word: string): boolean {
  return HABITS.some(({ words }) => has(words, word));
}

/** The fix for a first word that is no command of ours. */
export function commandPointer(word: string): string | undefined {
  return HABITS.find((habit) => isForCommand(habit) && has(habit.words, word))?.fix;
}

/** The fix for an option that a command lacks. `known` are the long names of those that it has. */
export function optionPointer(command: string, known: readonly string[], option: string, value = ''): string | undefined {
  const holds = ({ commands, fix }: Habit): boolean =>
    commands === undefined ? optionsNamedIn(fix).every((name) => known.includes(name)) : has(commands, command);
  const matches = ({ words }: Habit): boolean => has(words, option) || has(words, `${option}=${value}`);
  return HABITS.find((habit) => !isForCommand(habit) && matches(habit) && holds(habit))?.fix;
}
