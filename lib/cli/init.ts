// The `init` command: parses its options, and prints what was written and what to do next.
import { printable } from '../importer/literal';
import { SourceFault } from '../model/sources/types';
import { listed } from '../model/wording';
import { type Command, type ExitStatus, type Invocation, refuse } from './command';
import { createProject, type Outcome, SELF } from './init/create';

const help = `Usage: spark-constructs init [FOLDER] [--engine cdk8s|pulumi] [--from SOURCE]

Creates a small Python project with one Spark job and a test. If the folder already has a Python, sbt or
Maven project, it adds only a definition: a TypeScript program that declares a job for each Spark program
that it finds. It overwrites nothing, installs nothing and builds nothing.

Examples:
  spark-constructs init shop
  spark-constructs init . --engine pulumi

Options:
  FOLDER         Created if it does not exist. Default: the current folder.
  --engine NAME  What deploys the project: cdk8s (the default) or pulumi.
  --from SOURCE  Where the project gets spark-constructs: a git URL, a tarball or a version.
                 Default: a copy of this installation, which is put in vendor/.
  --json         Prints the files, the notes and the next steps as JSON.

A package.json, tsconfig.json or .gitignore that exists is kept as it is.
`;

function outcomeText({ found, jobs, created, kept, notes, next, vendored }: Outcome): string {
  const withJobs = jobs.length > 0 ? ` Its ${jobs.length > 1 ? 'jobs are' : 'job is'} ${listed(jobs, Infinity)}.` : '';
  const paragraphs = [
    [
      ...(found.length > 0 ? [`Added a definition for the ${listed(found)} project.${withJobs}`] : []),
      `Created ${created.join(', ')}.`,
      ...(kept.length > 0 ? [`Left as they were: ${kept.join(', ')}.`] : []),
    ],
    vendored === undefined
      ? []
      : [
          `${SELF} is in no registry, so the project installs it from ${vendored}.`,
          'Commit that file. To upgrade, put a newer tarball there and run npm install on it.',
        ],
    found.length > 0 ? [] : ['To test the Python on this machine, with uv and Java 17 or 21: uv run pytest'],
    // Notes hold names from the user's files.
    notes.length > 0 ? ['Check:', ...notes.map((note) => `  - ${printable(note)}`)] : [],
    ['Next:', ...next.map((step) => `  ${step}`)],
  ];
  return paragraphs.flatMap((lines) => (lines.length > 0 ? `${lines.join('\n')}\n` : [])).join('\n');
}

function run({ values, positionals, json }: Invocation): ExitStatus {
  if (positionals.length > 1) refuse('init takes one folder.', 'choose the engine with --engine.');
  const [folder = '.'] = positionals;
  if (folder === 'cdk8s' || folder === 'pulumi')
    refuse(`"${folder}" would be taken as a folder.`, `write --engine ${folder}, or ./${folder} for the folder.`);
  const { engine = 'cdk8s', from } = values;
  if (engine !== 'cdk8s' && engine !== 'pulumi') refuse(`--engine is ${JSON.stringify(engine)}.`, 'choose cdk8s or pulumi.');
  try {
    const outcome = createProject(folder, engine, from as string | undefined);
    process.stdout.write(json ? `${JSON.stringify(outcome, undefined, 2)}\n` : outcomeText(outcome));
    return 0;
  } catch (error) {
    if (error instanceof SourceFault) refuse(error.message, error.fix);
    const { syscall, code } = error as NodeJS.ErrnoException;
    if (syscall === undefined) throw error;
    return refuse(`cannot write to ${folder} (${code}).`, 'choose a folder that you may write to.');
  }
}

export const command: Command = { help, options: { engine: { type: 'string' }, from: { type: 'string' } }, run };
