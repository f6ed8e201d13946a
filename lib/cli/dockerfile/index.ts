import { existsSync, mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { inspect } from 'node:util';
import type { BuildRecipe } from '../../backends/build-recipe';
import { isDeferred } from '../../model/deferred';
import { quoteShellWord } from '../../model/escape';
import { nearest } from '../../model/nearest';
import { CONTEXT_MARK } from '../../model/sources/clutter';
import { SourceFault } from '../../model/sources/types';
import { capture, type ProgramResult } from '../../project/capture';
import { launchOf } from '../../project/launch';
import { describeFinding, type Finding } from '../../rules/finding';
import { codeTooLarge } from '../../rules/program/code';
import { type Command, type ExitStatus, type Invocation, refuse, UsageError } from '../command';
import { type BuildContext, buildContextOf } from './context';

const help = `Usage: spark-constructs dockerfile NAME [PROJECT | MODULE] [--out FOLDER]

Writes a Docker build context with a workload's code, Python requirements and jars, so that pods of the
built image download nothing. It also prints the props to change so that the workload uses that image.
It builds nothing and deploys nothing.

Example:
  spark-constructs dockerfile orders --out orders-image

Options:
  NAME           The workload's name, or its construct path if several have that name.
  PROJECT        A cdk8s.yaml or Pulumi.yaml, or its folder. Default: the current folder.
  MODULE         A .ts or .js file that exports a function such as workloads(scope).
  --out FOLDER   Where to write. Default: NAME-image. An earlier build context there is replaced.
  --export NAME  The module's function to use, if it exports several.
  --stack NAME   The Pulumi stack whose settings to use, if there are several.
  --json         Prints the folder, the props and the notes as JSON.

Exit status: 0 success, 1 the workload has errors, 2 something could not be read or the command line is wrong.
`;

function onlyRecipe(name: string, { recipes, plans, failure }: ProgramResult): BuildRecipe {
  if (recipes.length > 1)
    refuse(`Several workloads are named ${name}.`, `give one's path: ${recipes.map(({ path }) => path).join(', ')}.`);
  if (recipes[0] !== undefined) return recipes[0];
  if (failure !== undefined) throw new UsageError(`The program failed:\n${failure}`);
  const names = plans.flatMap(({ namespaces }) =>
    namespaces.flatMap(({ workloads }) => workloads.map((workload) => workload.name)),
  );
  const otherNames = names.filter((other) => other !== name);
  const meant = nearest(name, otherNames);
  return refuse(
    `No job, stream, Connect server or profile is named ${name}.`,
    meant ? `did you mean ${meant}?` : 'spark-constructs plan lists them.',
  );
}

/** The workload's errors, except that its code is too large, because building an image is the fix for that. */
function errorsOf(name: string, { recipes, plans }: ProgramResult): Finding[] {
  const isOfIt = ({ path }: Finding): boolean =>
    recipes.length > 0 ? path === recipes[0]?.path : path === name || path.endsWith(`/${name}`);
  return plans
    .flatMap(({ findings }) => findings)
    .filter((finding) => finding.severity === 'error' && finding.rule !== codeTooLarge.id && isOfIt(finding));
}

function write(folder: string, { files }: BuildContext): void {
  const isFree = !existsSync(folder) || existsSync(join(folder, CONTEXT_MARK)) || readdirSync(folder).length === 0;
  if (!isFree) refuse(`${folder} holds files that this command did not write.`, 'name another folder with --out.');
  // Remove only what this command writes, so that files which the user added to the folder are kept.
  for (const name of ['build', 'code', 'main.jar']) rmSync(join(folder, name), { recursive: true, force: true });
  for (const [path, content] of [[CONTEXT_MARK, ''] as const, ...files]) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content);
  }
}

function writtenContext(recipe: BuildRecipe, folder: string): BuildContext {
  try {
    const context = buildContextOf(recipe);
    write(folder, context);
    return context;
  } catch (error) {
    if (error instanceof SourceFault) refuse(`In main, ${error.message}`, error.fix);
    const { code, syscall } = error as NodeJS.ErrnoException;
    if (syscall === undefined) throw error;
    return refuse(`${folder} cannot be written (${code}).`, 'name another folder with --out.');
  }
}

function instructions(folder: string, { secrets, props, notes }: BuildContext): string {
  const command = ['docker build -t IMAGE', ...secrets.map((id) => `--secret id=${id},src=FILE`), quoteShellWord(folder)];
  const changed = Object.entries({ image: 'IMAGE', ...props }).map(
    ([name, value]) => `  ${name}: ${inspect(value, { breakLength: Infinity })},`,
  );
  const kafka = Object.hasOwn(props.connectors ?? {}, 'kafka')
    ? ["Where connectors.kafka has options, keep them and add version: 'image'."]
    : [];
  return [
    `Wrote ${folder}. Build it and push it:\n\n  ${command.join(' \\\n    ')}`,
    `Then set these props, and keep any others:\n\n${changed.join('\n')}`,
    ...kafka,
    ...notes,
  ].join('\n\n');
}

function run({ values, positionals, json }: Invocation): ExitStatus {
  const [name, project = '.', extra] = positionals;
  if (name === undefined || extra !== undefined)
    refuse("dockerfile takes a workload's name, and perhaps a project.", 'see --help.');
  const launch = launchOf(project, { exportName: values.export as string, stack: values.stack as string });
  const captured = capture(launch, { options: {}, recipesOf: name });
  const errors = errorsOf(name, captured);
  if (errors.length > 0) {
    if (json) process.stdout.write(`${JSON.stringify({ findings: errors }, undefined, 2)}\n`);
    process.stderr.write(errors.map((finding) => `error: [${finding.path}] ${describeFinding(finding)}\n`).join(''));
    return 1;
  }
  const recipe = onlyRecipe(name, captured);
  if (isDeferred(JSON.stringify([recipe.image, recipe.packageSettings])))
    refuse(`The image or a package of ${name} is known only when Pulumi deploys it.`, 'give it as plain text.');
  const folder = (values.out as string | undefined) ?? `${recipe.name}-image`;
  const context = writtenContext(recipe, folder);
  const { props, secrets, notes } = context;
  const text = json ? JSON.stringify({ folder, secrets, props, notes }, undefined, 2) : instructions(folder, context);
  process.stdout.write(`${text}\n`);
  return 0;
}

export const command: Command = {
  help,
  options: { out: { type: 'string' }, export: { type: 'string' }, stack: { type: 'string' } },
  run,
};
