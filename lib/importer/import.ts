// The core of the `import` command: turns each source into a construct's props, or says why it cannot be imported.
import { NEWEST_EDITION } from '../model/editions';
import { inPropWords } from '../model/wording';
import { runRules } from '../rules/judge';
import { arrangeForReading } from './arrange-props';
import type { Field } from './field';
import type { SourceFinding } from './finding';
import { placeOf } from './locate';
import { checkOperatorSpec } from './operator-spec';
import { passThrough } from './pass-through';
import type { Fields, Source } from './read/types';
import { referToSecret, SecretKeys } from './secrets';
import { subjectOf } from './subject';
import type { Remark, Submission } from './submission';
import { translate } from './translate';
import { readParentResource } from './translate/parent-resource';
import { moveIntoTypedProps } from './typed-props';
import { importS3Credentials } from './typed-props/storage';
import { inSourceWords } from './wording';

const CONSTRUCTS = { job: 'SparkJob', connect: 'SparkConnectServer', defaults: 'SparkDefaults' } as const;

const WITHOUT_CONSTRUCT: Partial<Record<Source['type'], string>> = {
  'apache-cluster':
    'This SparkCluster is not imported: the library runs Spark on Kubernetes itself, and has no standalone cluster. Keep applying it.',
  'stackable-application':
    "This SparkApplication is not imported: it needs Stackable's image and operator, for which there is no backend. Keep applying it.",
};
const NOT_WHOLE = {
  fragment: 'This is not imported, as it is only a part of a job. Give the whole, as it is applied.',
  fork: "This is not imported, as it is for a vendor's fork of the operator. Change its apiVersion if it is to move to Kubeflow's.",
  template: undefined,
};
const AS_IT_WAS = 'Imported as it was.';

export interface ImportOptions {
  /** The image for jobs that name none. */
  readonly image?: string;
  /** The ids of rules whose errors do not stop a source from being imported. */
  readonly suppress?: ReadonlySet<string>;
  /** The Secret that literal secrets become references to. */
  readonly secret?: string;
}

export interface Note {
  readonly file: string;
  readonly line: number;
  readonly message: string;
}

/** The result of importing one source. */
export interface Imported {
  readonly source: Source;
  /** Absent when the source is refused, or when no construct exists for its kind. */
  readonly construct?: {
    readonly type: (typeof CONSTRUCTS)[keyof typeof CONSTRUCTS];
    readonly id: string;
    readonly props: Fields;
  };
  /** What was left out, changed or suppressed. */
  readonly notes: readonly Note[];
  /** Why the source cannot run. */
  readonly refusals: readonly SourceFinding[];
}

function noteAt({ file, line }: Field, message: string): Note {
  return { file, line, message };
}

/** Keeps construct ids unique, and workload names unique in each namespace. */
class Names {
  private readonly ids = new Set<string>();
  private readonly owners = new Map<string, Source>();
  private readonly counts = new Map<string, number>();

  private firstFree(preferred: string, use: 'name' | 'id', isTaken: (text: string) => boolean): string {
    let text = preferred;
    let count = this.counts.get(`${use} ${preferred}`) ?? 1;
    while (isTaken(text)) text = `${preferred.slice(0, 56)}-${++count}`;
    this.counts.set(`${use} ${preferred}`, count);
    return text;
  }

  private keyOf({ props }: Submission, name: string): string {
    return `${String(props.value.namespace ?? '')}/${name}`;
  }

  /** Returns the source that already has this workload's name, if any. A name that the importer chose gets a suffix instead. */
  duplicateOf(submission: Submission): Source | undefined {
    const { name, kind } = submission;
    if (kind === 'defaults') return undefined;
    if (submission.hasChosenName)
      submission.name = name.as(this.firstFree(name.text, 'name', (other) => this.owners.has(this.keyOf(submission, other))));
    return this.owners.get(this.keyOf(submission, submission.name.text));
  }

  claim(submission: Submission): string {
    const name = submission.name.text;
    if (submission.kind !== 'defaults') this.owners.set(this.keyOf(submission, name), submission.root.source);
    const id = this.firstFree(name, 'id', (other) => this.ids.has(other));
    this.ids.add(id);
    return id;
  }
}

/** Refuses an unrendered template, because a prop that is left out would silently take its default. */
function refuseUnrendered({ root, mistypedUnknowns: [field] }: Submission): Imported {
  const message = `${field ? `${field.name} cannot be written` : 'which lines this has is not known'} until its template or its variables are filled in.`;
  const fix = 'give the rendered file, as from `helm template`.';
  const refusal = { ...noteAt(field ?? root, message), rule: 'unresolved-value', severity: 'error', fix } as const;
  return { source: root.source, notes: [], refusals: [refusal] };
}

/** Whether a remark is about an unknown value that no prop uses, and that the user therefore need not fill in. */
function isUnusedUnknown({ field, fault }: Remark, submission: Submission): boolean {
  const isValue = field.path.length > 1 && submission.isUnknown(field) && !('value' in field.source);
  return fault?.rule === 'unresolved-value' && isValue && !submission.props.uses(field);
}

function importOne(submission: Submission, names: Names, secrets: SecretKeys | undefined, options: ImportOptions): Imported {
  const { root, kind, props } = submission;
  const { source } = root;
  if (submission.hasGaps || submission.mistypedUnknowns.length > 0) return refuseUnrendered(submission);
  readParentResource(submission);
  const duplicate = names.duplicateOf(submission);
  moveIntoTypedProps(submission);
  passThrough(submission);
  if (secrets) referToSecret(submission, secrets);
  importS3Credentials(submission);

  const notes: Note[] = [];
  const refusals: SourceFinding[] = [];
  const suppress: Fields = {};
  for (const { field, fault, message, outcome } of submission.remarks.filter((remark) => !isUnusedUnknown(remark, submission))) {
    if (fault?.severity === 'error' && outcome === undefined) refusals.push({ ...noteAt(field, message), ...fault });
    else notes.push(noteAt(field, `${message}${fault ? ` ${outcome ?? `Fix: ${fault.fix}`}` : ''}`));
  }
  const copiedSecret = `THE SECRET IS COPIED INTO THE CODE${secrets ? '' : ', unless import is given --secret NAME'}. `;
  const subject = subjectOf(submission, '', { edition: NEWEST_EDITION });
  const findings = [...runRules([subject]).findings];
  // The translation has already reported the fields that it passed to `operatorSpec`, so these rules are only suppressed.
  if (subject.workload?.props.operatorSpec)
    for (const { rule } of checkOperatorSpec(subject.workload)) suppress[rule] = AS_IT_WAS;
  if (duplicate) {
    const message = `${duplicate.file}:${duplicate.line} has the same name in the same namespace, and one would overwrite the other.`;
    findings.push({
      rule: 'duplicate-name',
      severity: 'error',
      path: '',
      at: ['name'],
      stillRuns: false,
      message,
      fix: 'import them apart, or rename one.',
    });
  }
  for (const finding of findings) {
    const { field, isUnspecified } = placeOf(submission, finding);
    const { rule, stillRuns } = finding;
    // An unspecified value already has a note. Its finding is not suppressed, so synthesis reports it until it is filled in.
    if (
      isUnspecified &&
      (rule !== 'invalid-props' || refusals.length > 0 || submission.unknowns.all.length > 0 || source.type === 'spark-submit')
    )
      continue;
    if (rule === 'placeholder') {
      notes.push(noteAt(field, `${inSourceWords(submission, finding, field).message} Fill it in.`));
      continue;
    }
    const worded = inSourceWords(submission, finding, field);
    if (!stillRuns && (rule === 'invalid-props' || !options.suppress?.has(rule))) refusals.push(worded);
    else {
      suppress[rule] = AS_IT_WAS;
      const copied = rule === 'literal-secret' ? copiedSecret : '';
      notes.push(noteAt(field, `${copied}${rule} is suppressed: ${worded.message} Fix: ${inPropWords(finding.fix)}`));
    }
  }
  if (refusals.length > 0) return { source, notes: [], refusals };
  const id = names.claim(submission);
  const name = id === submission.name.text || kind === 'defaults' ? undefined : { name: submission.name.text };
  return {
    source,
    notes,
    refusals,
    construct: {
      type: CONSTRUCTS[kind],
      id,
      props: arrangeForReading({ ...props.value, ...name, edition: NEWEST_EDITION, suppress }),
    },
  };
}

function whySkipped(source: Source, parents: ReadonlySet<Source>): string | undefined {
  const kind = 'kind' in source && /^\w{1,63}$/.test(source.kind ?? '') ? `This ${source.kind}` : 'This document';
  if (parents.has(source))
    return `${kind} has Spark inside it, which is imported by itself. Any other step, command or data in it is not.`;
  if (source.type === 'other')
    return `${kind} is not imported, as it is no Spark workload. Keep applying it if the workloads need it.`;
  return WITHOUT_CONSTRUCT[source.type] ?? (source.gaps && NOT_WHOLE[source.gaps]);
}

/** Turns sources into constructs, in their order. */
export function importSources(given: readonly Source[], options: ImportOptions = {}): Imported[] {
  const sources = given.filter(({ isAlternative }) => !isAlternative);
  const submissions = new Map(
    Array.from(translate(sources, options.image), (submission) => [submission.root.source, submission]),
  );
  const parents = new Set(sources.flatMap(({ parent }) => parent?.source ?? []));
  const names = new Names();
  const secrets = options.secret === undefined ? undefined : new SecretKeys(options.secret);
  return sources
    .filter(({ isIncidental }) => !isIncidental)
    .map((source) => {
      const submission = submissions.get(source);
      const why = whySkipped(source, parents);
      if (submission && why === undefined) return importOne(submission, names, secrets, options);
      const message = why ?? 'This is imported as part of each source that uses it.';
      return { source, notes: [{ file: source.file, line: source.line, message }], refusals: [] };
    });
}
