import { sortAndDedupe } from '../importer/finding';
import { importSources } from '../importer/import';
import { printable } from '../importer/literal';
import { printModule } from '../importer/print';
import type { Command } from './command';
import { readInputs } from './inputs';
import { imageOption, secretOption, suppressOption } from './options';
import { counted, findingText, nothingFound, placeText, unreadable } from './report';

export const command: Command = {
  help: `Usage: spark-constructs import [options] FILE|FOLDER... > workloads.ts

Converts existing Spark manifests, conf files and spark-submit scripts to a TypeScript module, and prints it.
The module exports a function, workloads(scope), to call from a cdk8s or Pulumi program. It reads the same
files as check, and never runs them. "-" is standard input.
Whatever is left out or changed gets a comment in the code and a note on standard error.

Example:
  spark-constructs import sales.yaml submit.sh > workloads.ts

Options:
  --image IMAGE    The image for jobs that do not name one, such as jobs on YARN.
  --suppress RULE  Imports a job even if this rule rejects it, and suppresses the rule in the code. May be repeated.
  --secret NAME    Replaces plain-text secrets with references to the Secret of this name.
  --json           Prints { code, constructs, notes, findings }.

Exit status: 0 everything was imported, 1 a job cannot run and was left out, 2 something could not be read.`,

  options: { image: { type: 'string' }, suppress: { type: 'string', multiple: true }, secret: { type: 'string' } },

  run(invocation) {
    const { positionals, json, paint } = invocation;
    const options = { image: imageOption(invocation), suppress: suppressOption(invocation), secret: secretOption(invocation) };
    const { files, sources, problems, unchecked, empty } = readInputs(positionals);
    const results = importSources(sources, options);
    const constructs = results.flatMap(({ construct, source: { file, line } }) =>
      construct ? [{ file, line, type: construct.type, id: construct.id }] : [],
    );
    const refused = results.filter(({ refusals }) => refusals.length > 0);
    const findings = sortAndDedupe([...problems.map(unreadable), ...refused.flatMap(({ refusals }) => refusals)], files);
    const skipped = [...empty.map(nothingFound), ...unchecked].map(({ file, line, message }) => ({ file, line, message }));
    const notes = sortAndDedupe([...skipped, ...results.flatMap((result) => result.notes)], files);
    const code = constructs.length > 0 ? printModule(results, [...problems, ...skipped]) : '';

    if (json) process.stdout.write(`${JSON.stringify({ code, constructs, notes, findings }, null, 2)}\n`);
    else {
      process.stdout.write(code);
      const lines = [
        ...notes.map((note) => `${paint('bold', placeText(note))}: ${paint('dim', 'note')}: ${printable(note.message)}\n`),
        ...findings.map((finding) => findingText(finding, paint)),
        `Imported ${counted(constructs.length, 'source')}${refused.length > 0 ? `; refused ${refused.length} that cannot run` : ''}.\n`,
      ];
      process.stderr.write(lines.join(''));
    }
    if (problems.length > 0 || (unchecked.length > 0 && constructs.length === 0)) return 2;
    return refused.length > 0 || constructs.length === 0 ? 1 : 0;
  },
};
