// What is known of a workload's manual runs once their objects have gone. It is apart from the record, as a schedule that
// another tool deploys has none.
import { z } from 'zod';
import type { Explanation } from '../explain';
import { type Api, ApiError, hasReason } from '../kube/api';
import { CONFIG_MAP } from '../kube/kinds';
import { annotationOf, distinct, type KubeObject, named, workloadOf } from '../kube/objects';
import { RUN_FOR_DATE, RUN_ID, RUN_PARAMETERS } from '../marks';
import type { Session } from '../session';
import { readDocument, writeDocument } from '../stored';

export const HISTORY_LABEL = 'spark-constructs/history';
const KEPT_RUNS = 200;

const pastRunSchema = z.object({
  id: z.string(),
  name: z.string(),
  startedAt: z.string(),
  parameters: z.string().optional(),
  date: z.string().optional(),
  /** `unknown` until a command has seen it end. */
  outcome: z.enum(['succeeded', 'failed', 'stopped', 'unknown']),
  /** Why it failed, where the pods that tell have gone. Nothing that a program printed is kept here, as a log may have fewer readers. */
  explanation: z
    .object({
      cause: z.string(),
      message: z.string(),
      evidence: z.array(z.string()),
      fix: z.string().optional(),
      step: z.string().optional(),
    })
    .optional(),
});
const historySchema = z.object({
  runs: z.array(pastRunSchema),
  /** The dates that have succeeded, by the digest of the other parameters. */
  dates: z.record(z.string(), z.array(z.string())),
});

export type PastRun = z.infer<typeof pastRunSchema>;
export type Outcome = PastRun['outcome'];
export type History = z.infer<typeof historySchema>;

export function historyObject(workload: string, namespace: string | undefined): KubeObject {
  const object = named(CONFIG_MAP, `spark-constructs-runs.${workload}`, namespace);
  return { ...object, metadata: { ...object.metadata, labels: { [HISTORY_LABEL]: workload } } };
}

export function historyIn(configMap: KubeObject | undefined): History {
  return configMap ? readDocument(configMap, historySchema) : { runs: [], dates: {} };
}

export async function readHistory(api: Api, workload: string, namespace: string | undefined): Promise<History> {
  return historyIn(await api.get(historyObject(workload, namespace)));
}

/** A run that no command started goes by its name. */
export function idOf(run: KubeObject): string {
  return annotationOf(run, RUN_ID) ?? run.metadata.name;
}

export function pastRunOf(run: KubeObject, outcome: Outcome, why?: Explanation): PastRun {
  const explanation = why && {
    cause: why.cause,
    message: why.message,
    evidence: [...why.evidence],
    fix: why.fix,
    step: why.step,
  };
  const { name, creationTimestamp: startedAt = '' } = run.metadata;
  const parameters = annotationOf(run, RUN_PARAMETERS);
  return { id: idOf(run), name, startedAt, parameters, date: annotationOf(run, RUN_FOR_DATE), outcome, explanation };
}

function withRun({ runs, dates }: History, run: PastRun): History {
  const { id, startedAt, parameters = '', date, outcome } = run;
  const known = runs.find((other) => other.id === id && other.startedAt === startedAt);
  // Whoever saw it end first knows best: to the others, a run that was given up only looks stopped.
  if (known && known.outcome !== 'unknown') return { runs, dates };
  const others = (dates[parameters] ?? []).filter((other) => other !== date);
  // A date that is run again counts only if that run succeeds, as it may have overwritten the result.
  const succeeded = distinct([...others, outcome === 'succeeded' ? date : undefined]).sort();
  return {
    runs: (known
      ? runs.map((other) => (other === known ? run : other))
      : [...runs.filter((other) => other.id !== id), run]
    ).slice(-KEPT_RUNS),
    dates: date === undefined ? dates : { ...dates, [parameters]: succeeded },
  };
}

/** Notes runs of one workload. A failure to do so does not change how a run went, so it is said and not thrown. */
export async function remember(session: Session, anyRun: KubeObject, runs: readonly PastRun[]): Promise<boolean> {
  const { api } = session;
  const name = historyObject(workloadOf(anyRun) ?? anyRun.metadata.name, anyRun.metadata.namespace);
  for (;;) {
    try {
      const current = await api.get(name);
      const before = historyIn(current);
      const after = runs.reduce(withRun, before);
      if (after.runs !== before.runs) await writeDocument(api, name, current, after);
      return true;
    } catch (error) {
      if (hasReason(error, 'Conflict', 'AlreadyExists')) continue;
      if (!(error instanceof ApiError)) throw error;
      session.say(`The run could not be noted, so --id and backfills know of it only while it exists: ${error.message}`);
      return false;
    }
  }
}
