import { inPropWords } from '../model/wording';
import { judge } from '../rules/judge';
import { carry } from './carry';
import type { Field } from './field';
import type { SourceFinding } from './finding';
import { lift } from './lift';
import { placeOf } from './locate';
import { checkOperatorSpec } from './operator-spec';
import type { Fields, Source } from './read/types';
import { subjectOf } from './subject';
import type { Submission } from './submission';
import { tidy } from './tidy';
import { translate } from './translate';
import { inSourceWords } from './wording';

const CONSTRUCTS = { job: 'SparkJob', connect: 'SparkConnectServer', defaults: 'SparkDefaults' } as const;

const AS_IT_WAS = 'Imported as it was.';

export interface ImportOptions {
  /** For jobs that name none. */
  readonly image?: string;
  /** Rules whose errors do not refuse a source. */
  readonly suppress?: ReadonlySet<string>;
}

export interface Note {
  readonly file: string;
  readonly line: number;
  readonly message: string;
}

/** What became of one source. */
export interface Imported {
  readonly source: Source;
  /** Absent when the source is refused, or is of a kind that has none. */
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

function noteAt({ source: { file }, line }: Field, message: string): Note {
  return { file, line, message };
}

/** Gives each construct an id of its own, and each workload a name of its own in its namespace. */
class Names {
  private readonly ids = new Set<string>();
  private readonly owners = new Map<string, Source>();
  private readonly counts = new Map<string, number>();

  private free(wanted: string, use: 'name' | 'id', isTaken: (text: string) => boolean): string {
    let text = wanted;
    let count = this.counts.get(`${use} ${wanted}`) ?? 1;
    while (isTaken(text)) text = `${wanted.slice(0, 56)}-${++count}`;
    this.counts.set(`${use} ${wanted}`, count);
    return text;
  }

  private keyOf({ props }: Submission, name: string): string {
    return `${String(props.value.namespace ?? '')}/${name}`;
  }

  /** A command's name is ours to choose. A resource's is not, so another source may have it. */
  rivalOf(submission: Submission): Source | undefined {
    const { name, root, kind } = submission;
    if (kind === 'defaults') return undefined;
    if (root.source.type === 'spark-submit')
      submission.name = name.as(this.free(name.text, 'name', (other) => this.owners.has(this.keyOf(submission, other))));
    return this.owners.get(this.keyOf(submission, submission.name.text));
  }

  claim(submission: Submission): string {
    const name = submission.name.text;
    if (submission.kind !== 'defaults') this.owners.set(this.keyOf(submission, name), submission.root.source);
    const id = this.free(name, 'id', (other) => this.ids.has(other));
    this.ids.add(id);
    return id;
  }
}

function importOne(submission: Submission, names: Names, options: ImportOptions): Imported {
  const { root, kind, props } = submission;
  const { source } = root;
  const rival = names.rivalOf(submission);
  lift(submission);
  carry(submission);

  const notes: Note[] = [];
  const refusals: SourceFinding[] = [];
  const suppress: Fields = {};
  for (const { field, fault, message, outcome } of submission.remarks) {
    if (fault?.severity === 'error' && outcome === undefined) refusals.push({ ...noteAt(field, message), ...fault });
    else notes.push(noteAt(field, `${message}${fault ? ` ${outcome ?? `Fix: ${fault.fix}`}` : ''}`));
  }
  const subject = subjectOf(submission, '');
  const findings = [...judge([subject]).findings];
  // What was handed on under `operatorSpec` has its remarks already.
  if (subject.workload?.props.operatorSpec)
    for (const { rule } of checkOperatorSpec(subject.workload)) suppress[rule] = AS_IT_WAS;
  if (rival) {
    const message = `${rival.file}:${rival.line} has the same name in the same namespace, and one would overwrite the other.`;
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
    const { field, isOpen } = placeOf(submission, finding);
    const { rule, stillRuns } = finding;
    // What is open has a note already. Its finding is left standing, to come up at synthesis until it is filled in.
    if (isOpen && (rule !== 'invalid-props' || refusals.length > 0 || source.type === 'spark-submit')) continue;
    const worded = inSourceWords(submission, finding, field);
    if (!stillRuns && (rule === 'invalid-props' || !options.suppress?.has(rule))) refusals.push(worded);
    else {
      suppress[rule] = AS_IT_WAS;
      const copied = rule === 'literal-secret' ? 'THE SECRET IS COPIED INTO THE CODE. ' : '';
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
    construct: { type: CONSTRUCTS[kind], id, props: tidy({ ...props.value, ...name, suppress }) },
  };
}

function passOver(source: Source): Imported {
  const { file, line } = source;
  const kind = 'kind' in source && /^\w{1,63}$/.test(source.kind ?? '') ? `This ${source.kind}` : 'This document';
  const message =
    source.type === 'apache-cluster'
      ? 'This SparkCluster is not imported: the library runs Spark on Kubernetes itself, and has no standalone cluster. Keep applying it.'
      : `${kind} is not imported, as it is no Spark workload. Keep applying it if the workloads need it.`;
  return { source, notes: [{ file, line, message }], refusals: [] };
}

/** Turns sources into constructs, in their order. */
export function importSources(sources: readonly Source[], options: ImportOptions = {}): Imported[] {
  const submissions = new Map(
    Array.from(translate(sources, options.image), (submission) => [submission.root.source, submission]),
  );
  const names = new Names();
  return sources.map((source) => {
    const submission = submissions.get(source);
    if (source.type === 'other' || source.type === 'apache-cluster') return passOver(source);
    if (submission) return importOne(submission, names, options);
    const message = 'This file is imported as part of each source that uses it.';
    return { source, notes: [{ file: source.file, line: source.line, message }], refusals: [] };
  });
}
