import type { z } from 'zod';
import { BACKEND_NAMES, DEPLOY_MODES } from '../choices';
import { isEdition } from '../editions';
import type { ServerProps, SparkHistoryServerProps, SparkShuffleServiceProps } from '../props/servers';
import type { Location } from '../props/values';
import { parseVersion } from '../version';
import type { ServerKind, WorkloadKind } from '../workload';
import { identity, storage } from './cloud';
import { choice, custom, either, list, object, type ObjectOptions, type Shape } from './combinators';
import { companyShape } from './company';
import { hardening } from './hardening';
import { WORKLOAD_HINTS as hints } from './hints';
import { metadata } from './kubernetes';
import { exposure, ingress, networkPolicy, ui } from './network';
import { observabilityShape } from './observability';
import { parameters } from './parameters';
import { podShape } from './pods';
import { args, assets, dependencies, main } from './program';
import { driver, executor } from './roles';
import { schedule, scheduler } from './scheduling';
import { shuffle } from './shuffle';
import { catalogs, connectors } from './tables';
import type * as Props from '../props/workloads';
import * as values from './values';

const { count, duration, flag, location, namespaceLike, reference, settings, text } = values;

const historyServer = values.constructWith<{ eventLog: Location }>({ eventLog: location }, 'a SparkHistoryServer');
export const imagePullPolicy = choice('Always', 'IfNotPresent', 'Never');

export const namedShape: Shape<Props.NamedProps> = { name: values.objectName, namespace: namespaceLike };

const runtimeShape: Shape<Props.RuntimeProps> = {
  ...podShape,
  edition: custom<Props.Edition>('1 or 2', 'write edition: 2, without quotes.', isEdition),
  image: values.word,
  sparkVersion: values.textThat((value) => parseVersion(value) !== undefined, 'a version of Spark', "write it like '4.0.4'."),
  imagePullPolicy,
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
  ...companyShape,
  driver,
  executor,
  dependencies,
  assets,
  connectors,
  catalogs,
  singlePod: flag,
  shuffle,
  createRole: flag,
  zone: values.labelValue,
  singleZone: flag,
  scheduler,
  eventLog: either((value) => typeof value === 'object' && value !== null && 'eventLog' in value, historyServer, location),
  ui,
  networkPolicy,
  exitWhenDone: flag,
  disruptionBudget: flag,
  metadata,
};

const backendShape: Shape<Props.BackendProps> = {
  backend: choice(...BACKEND_NAMES),
  deployMode: choice(...DEPLOY_MODES),
  retryInterval: duration,
  operatorSpec: values.jsonMap({ allowed: 'plain data', fix: 'write it as in a manifest.' }),
};

export const defaultsShape: Shape<Props.WorkloadDefaults> = {
  ...applicationShape,
  ...backendShape,
  parameters,
  retries: count,
  submissionRetries: count,
  submissionRetryInterval: duration,
  keepDriver: choice('always', 'onFailure', 'never'),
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
  readonly schema: z.ZodType;
  /** The props that this kind accepts, which are also those that it takes from `defaults`. */
  readonly keys: ReadonlySet<string>;
}

function propsSchema<T>(shape: Shape<T>, ...options: ObjectOptions<T>): PropsSchema {
  return { schema: object<T>(shape, ...options), keys: new Set(Object.keys(shape)) };
}

export const defaultsSchema = object<Props.WorkloadDefaults>(defaultsShape, { hints });

export const PROPS_SCHEMAS: Readonly<Record<WorkloadKind | ServerKind, PropsSchema>> = {
  job: propsSchema<Props.SparkJobProps>(
    { ...namedShape, ...defaultsShape, main, args, schedule, runId: text },
    { required: { main: true }, hints },
  ),
  stream: propsSchema<Props.SparkStreamProps>(
    { ...namedShape, ...applicationShape, ...backendShape, main, args, parameters, checkpoint: location, stopTimeout: duration },
    { required: { main: true, checkpoint: true }, hints },
  ),
  connect: propsSchema<Props.SparkConnectServerProps>(
    { ...namedShape, ...applicationShape, token: values.secretKey, port: values.port, expose: exposure },
    { hints },
  ),
  profile: propsSchema<Props.SparkSubmitProfileProps>(
    {
      ...namedShape,
      ...applicationShape,
      submitter: object<NonNullable<Props.SparkSubmitProfileProps['submitter']>>(
        { serviceAccount: reference, namespace: namespaceLike },
        { required: { serviceAccount: true } },
      ),
      mountPath: values.absolutePath,
      language: choice('jvm', 'python', 'r'),
    },
    { hints },
  ),
  history: propsSchema<SparkHistoryServerProps>(
    { ...serverShape, eventLog: location, retention: duration, ingress, networkPolicy },
    { required: { eventLog: true }, hints },
  ),
  'shuffle-service': propsSchema<SparkShuffleServiceProps>(
    { ...localServerShape, hostPath: values.absolutePath, port: values.port, retention: duration },
    { required: { hostPath: true }, hints },
  ),
};
