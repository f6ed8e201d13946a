// Rules for local code and files that are shipped: they are too large, hold a secret, or are left out.
import { posix } from 'node:path';
import { fitsPlainApply } from '../../model/manifest';
import type { Path } from '../../model/problem';
import type { LocalDependency, SourceFile, Sources } from '../../model/sources/types';
import { type Code, LAYER_LIMITS, MOST_CODE_BYTES, type SecretInFile, type Withheld } from '../../model/sources/types';
import { describeSize } from '../../model/units';
import { given, listed, say } from '../../model/wording';
import type { Workload } from '../../model/workload';
import { MAX_REQUIREMENT_BYTES, pipFilesOf } from '../../spark/features/pip';
import type { Rule, RuleProblem, Subject } from '../rule';

const SHOWN_FILES = 5;
const ASSETS_LINE = "assets: { repository: 'registry.example.com/team/spark' }";

function largest(files: readonly SourceFile[]): string {
  const shown = files.toSorted((a, b) => b.bytes - a.bytes).slice(0, SHOWN_FILES);
  return listed(shown.map(({ path, bytes }) => `${path} (${describeSize(bytes)})`));
}

/** Returns a problem if the local files travel neither in the manifest nor in a layer. */
function unshippedProblem({ sources, props }: Workload, dockerfile: string): RuleProblem | undefined {
  const { code, layer, payload, localFiles = [] } = sources;
  const dependencies = localFiles.filter(({ isHeldBack }) => !isHeldBack);
  const isMainUnshipped = code !== undefined && code.archive === undefined && !code.isHeldBack;
  if (layer || !(isMainUnshipped || (dependencies.length > 0 && payload === undefined))) return undefined;
  const files = [...(code?.files ?? []), ...dependencies];
  const at = isMainUnshipped ? code.at : ['dependencies'];
  const isFolder = isMainUnshipped && code.python?.dir !== undefined;
  const shown = isFolder || files.length > 1 ? ` The largest files found are ${largest(files)}.` : '';
  const exclude = isFolder ? 'name large files in exclude and read them from an object store, or ' : '';
  if (props.assets) {
    const limits = `${describeSize(LAYER_LIMITS.bytes)} in ${LAYER_LIMITS.files.toLocaleString('en')} files`;
    return {
      message: say`${given(at)} has more than the ${limits} that can be shipped as an image layer.${shown}`,
      fix: `${exclude}put such files in an object store, and give their URIs.`,
      at,
    };
  }
  const packed = code?.packedBytes === undefined ? 'is far too large' : `packs into ${describeSize(code.packedBytes)}`;
  const size = isMainUnshipped ? packed : `has local files that${code ? ', with main,' : ''} are too large`;
  const assets = `add ${ASSETS_LINE}, with a repository that you can push to`;
  return {
    message: say`${given(at)} ${size}; at most ${describeSize(MOST_CODE_BYTES)} can be shipped without an image.${shown}`,
    fix: `${exclude}${assets}${isMainUnshipped ? `; or ${dockerfile}` : '.'}`,
    at,
  };
}

function* tooLargeToApply(subjects: readonly Subject[]): Generator<[Subject, RuleProblem]> {
  for (const subject of subjects) {
    const { code, payload, requirements } = subject.workload?.sources ?? {};
    const bytes =
      (code ?? payload ?? requirements) && !subject.workload?.step
        ? Buffer.byteLength(JSON.stringify(subject.objects?.at(-1)))
        : 0;
    if (fitsPlainApply(bytes)) continue;
    const message = `with its code and requirements the main object has ${describeSize(bytes)}, which plain kubectl apply refuses.`;
    yield [subject, { severity: 'warning', message, fix: 'use kubectl apply --server-side, or Pulumi.', at: ['main'] }];
  }
}

export const codeTooLarge: Rule = {
  id: 'code-too-large',
  severity: 'error',
  summary:
    'Local code and files pack into more than the 1 MiB that can be shipped without `assets`, or are over the limits of an image layer; or requirements have over 100 KiB. A warning where the object needs `kubectl apply --server-side`.',
  acrossSubjects: tooLargeToApply,
  *workload(workload) {
    const image = `build an image with \`spark-constructs dockerfile ${workload.name}\`.`;
    if (Buffer.byteLength(pipFilesOf(workload)?.join('') ?? '') > MAX_REQUIREMENT_BYTES) {
      yield {
        message: `the requirements have over ${describeSize(MAX_REQUIREMENT_BYTES)}, which is more than a pod's template can carry.`,
        fix: `give them as a requirements file without hashes, or ${image}`,
        at: ['dependencies', 'pip'],
      };
    }
    const unshipped = unshippedProblem(workload, image);
    if (unshipped) yield unshipped;
  },
};

export function describeWithheld({ path, secret, line }: Withheld): string {
  if (secret === undefined) return `${path} is a symbolic link that is broken, loops or leads out of the folder`;
  return line === undefined ? `${path} looks like ${secret}` : `${path}:${line} holds ${secret}`;
}

export function describeDoubtful({ path, secret, line }: SecretInFile): string {
  return `${path}:${line} may hold ${secret}`;
}

const USE_A_SECRET = 'put the secret in a Secret, and pass it in env or volumes';
export const IF_HARMLESS = 'if it is not a secret, end the line with the comment "pragma: allowlist secret"';

function doubtfulProblem(file: SecretInFile, at: Path, mayExclude: boolean, { layer }: Sources): RuleProblem {
  return {
    message: `${describeDoubtful(file)}. The file is shipped with the job, so anyone who can read the ${layer ? 'image' : 'manifest'} would see it.`,
    fix: `${USE_A_SECRET}; ${IF_HARMLESS}${mayExclude ? '; if the job does not need the file, name it in exclude' : ''}.`,
    at,
  };
}

/** A jar or a zip is not repacked. It may bundle a library's public test keys, so the user can suppress this and ship it. */
function secretInArchive(file: Withheld, name: string, at: Path): RuleProblem {
  const fix = `${USE_A_SECRET}; if it is not a secret, suppress this rule.`;
  return { severity: 'error', message: `in ${name}, ${describeWithheld(file)}.`, fix, at };
}

function secretInDependency(file: Withheld, { at, path, isHeldBack }: LocalDependency): RuleProblem {
  if (!isHeldBack) return secretInArchive(file, posix.basename(path), at);
  const fix = `${USE_A_SECRET}${file.line === undefined ? '' : `; ${IF_HARMLESS}`}.`;
  return { severity: 'error', message: `${describeWithheld(file)}, so it is not shipped.`, fix, at };
}

function secretProblem(file: Withheld, { at, entry, isHeldBack }: Code): RuleProblem {
  const { path, line } = file;
  const found = describeWithheld(file);
  if (entry === undefined && !isHeldBack) return secretInArchive(file, 'the jar', at);
  if (entry === undefined)
    return { severity: 'error', message: `in the jar, ${found}, so the jar is not shipped.`, fix: `${USE_A_SECRET}.`, at };
  if (file.isCell)
    return {
      severity: 'error',
      message: `${found}, so the notebook is not shipped.`,
      fix: `${USE_A_SECRET}; ${IF_HARMLESS}.`,
      at,
    };
  const isCode = path.endsWith('.py');
  const otherwise =
    line === undefined
      ? 'then name the file in exclude'
      : `${IF_HARMLESS}; if the job does not need the file, name it in exclude`;
  return {
    severity: isCode ? 'error' : 'warning',
    message: `${found}, so it is not shipped${isCode ? ', and the program cannot import it' : ''}.`,
    fix: `${USE_A_SECRET}; ${otherwise}.`,
    at,
  };
}

export const secretInCode: Rule = {
  id: 'secret-in-code',
  severity: 'warning',
  summary:
    'A local file holds a secret or is named like one, so it is not shipped, even if this rule is suppressed. An error for a Python file, a notebook, a jar or a `{ file }` dependency. Suppressing the rule ships only an archive in `dependencies`, or a jar in an image layer. A file whose match may not be a real secret is shipped, with a warning. The finding never shows the secret.',
  *workload({ sources }) {
    const { code, localFiles = [] } = sources;
    if (code) {
      for (const file of code.withheld) if (file.secret) yield secretProblem(file, code);
      for (const file of code.doubtful ?? []) yield doubtfulProblem(file, code.at, code.python?.dir !== undefined, sources);
    }
    for (const dependency of localFiles) {
      for (const file of dependency.withheld) yield secretInDependency(file, dependency);
      for (const file of dependency.doubtful ?? []) yield doubtfulProblem(file, dependency.at, false, sources);
    }
  },
};

export const fileLeftBehind: Rule = {
  id: 'file-left-behind',
  severity: 'warning',
  summary:
    'A symbolic link in a shipped folder is broken or leads out of the folder, and is not followed; or an item of `include` matches no file.',
  *workload({ sources: { code } }) {
    for (const link of code?.withheld.filter(({ secret }) => secret === undefined) ?? []) {
      yield {
        severity: link.path === code?.entry ? 'error' : 'warning',
        message: `${describeWithheld(link)}, so it is not shipped.`,
        fix: "set dir to a folder that also holds the link's target, or name the link in exclude.",
        at: code?.at,
      };
    }
    for (const pattern of code?.idlePatterns ?? []) {
      yield {
        message: `${JSON.stringify(pattern)} in include matches no file.`,
        fix: "correct it. To reach into a folder that is left out, start with that folder, as in 'data/*.csv'.",
        at: [...(code?.at ?? []), 'include'],
      };
    }
  },
};
