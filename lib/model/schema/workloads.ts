import { isPlain } from '../data';
import type { ServerProps, SparkHistoryServerProps, SparkShuffleServiceProps } from '../props/servers';
import type * as Props from '../props/workloads';
import { parseVersion } from '../version';
import type { ServerKind, WorkloadKind } from '../workload';
import { identity, storage } from './cloud';
import { hardening } from './hardening';
import { WORKLOAD_HINTS } from './hints';
import { choice, choose, leaf, list, map, object, type Schema, type Shape } from './kit';
import { metadata } from './kubernetes';
import { exposure, ingress, networkPolicy, ui } from './network';
import { observabilityShape } from './observability';
import { podShape } from './pods';
import { args, dependencies, main } from './program';
import { driver, executor } from './roles';
import { schedule, scheduler } from './scheduling';
import { shuffle } from './shuffle';
import * as values from './values';

const { count, dnsLabel, duration, flag, location, reference, settings, text } = values;

const json: Schema = choose((value) =>
  Array.isArray(value) ? jsonList : isPlain(value) ? jsonMap : typeof value === 'string' ? text : jsonScalar,
);
const jsonList = list(json);
const jsonMap = map(text, json);
const jsonScalar = leaf(
  'plain data',
  'write it as in a manifest.',
  (value) => value === null || typeof value === 'boolean' || Number.isFinite(value),
);

const historyServer = values.having({ eventLog: location }, 'a SparkHistoryServer');

export const namedShape: Shape<Props.NamedProps> = { name: values.objectName, namespace: dnsLabel };

const runtimeShape: Shape<Props.RuntimeProps> = {
  ...podShape,
  image: values.word,
  sparkVersion: leaf(
    'a version of Spark',
    "write it like '4.0.4'.",
    (value) => typeof value === 'string' && parseVersion(value) !== undefined,
  ),
  imagePullPolicy: choice('Always', 'IfNotPresent', 'Never'),
  imagePullSecrets: list(reference),
  sparkConf: settings,
  hadoopConf: settings,
  serviceAccount: reference,
  identity,
  storage,
  hardening,
  ipFamily: choice('IPv4', 'IPv6'),
  suppress: values.suppressions,
};

const applicationShape: Shape<Props.ApplicationProps> = {
  ...runtimeShape,
  ...observabilityShape,
  driver,
  executor,
  dependencies,
  shuffle,
  createRole: flag,
  zone: values.labelValue,
  singleZone: flag,
  scheduler,
  eventLog: choose((value) => (typeof value === 'object' && value !== null && 'eventLog' in value ? historyServer : location)),
  ui,
  networkPolicy,
  exitWhenDone: flag,
  disruptionBudget: flag,
  metadata,
};

const backendShape: Shape<Props.BackendProps> = {
  backend: choice('native', 'kubeflow', 'apache'),
  deployMode: choice('client', 'cluster'),
  retryInterval: duration,
  operatorSpec: jsonMap,
};

const defaultsShape: Shape<Props.WorkloadDefaults> = {
  ...applicationShape,
  ...backendShape,
  retries: count,
  deadline: duration,
  cleanupAfter: values.durationOrZero,
};
const serverShape: Shape<ServerProps> = {
  ...namedShape,
  ...runtimeShape,
  memory: values.size,
  cpuRequest: values.cpu,
  cpuLimit: values.cpu,
};
const { identity: _identity, storage: _storage, hadoopConf: _hadoopConf, ...localServerShape } = serverShape;

export interface PropsSchema {
  readonly schema: Schema;
  /** The props that this kind has, and so takes from `defaults`. */
  readonly keys: ReadonlySet<string>;
}

function propsSchema<T>(shape: Shape<T>, required: readonly (keyof T & string)[] = []): PropsSchema {
  return { schema: object<T>(shape, { required, hints: WORKLOAD_HINTS }), keys: new Set(Object.keys(shape)) };
}

export const defaultsSchema = propsSchema<Props.WorkloadDefaults>(defaultsShape).schema;

export const PROPS_SCHEMAS: Readonly<Record<WorkloadKind | ServerKind, PropsSchema>> = {
  job: propsSchema<Props.SparkJobProps>({ ...namedShape, ...defaultsShape, main, args, schedule, runId: text }, ['main']),
  stream: propsSchema<Props.SparkStreamProps>(
    { ...namedShape, ...applicationShape, ...backendShape, main, args, checkpoint: location, stopTimeout: duration },
    ['main', 'checkpoint'],
  ),
  connect: propsSchema<Props.SparkConnectServerProps>({
    ...namedShape,
    ...applicationShape,
    token: values.secretKey,
    port: values.port,
    expose: exposure,
  }),
  profile: propsSchema<Props.SparkSubmitProfileProps>({
    ...namedShape,
    ...applicationShape,
    submitter: object({ serviceAccount: reference, namespace: dnsLabel }, { required: ['serviceAccount'] }),
    mountPath: values.absolutePath,
    language: choice('jvm', 'python', 'r'),
  }),
  history: propsSchema<SparkHistoryServerProps>({ ...serverShape, eventLog: location, retention: duration, ingress }, [
    'eventLog',
  ]),
  'shuffle-service': propsSchema<SparkShuffleServiceProps>(
    { ...localServerShape, hostPath: values.absolutePath, port: values.port, retention: duration },
    ['hostPath'],
  ),
};
