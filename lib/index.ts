export { findings } from './constructs/findings';
export * from './constructs/plan';
export { SparkConnectServer } from './constructs/spark-connect-server';
export { SparkDefaults } from './constructs/spark-defaults';
export { SparkHistoryServer } from './constructs/spark-history-server';
export { SparkJob } from './constructs/spark-job';
export { SparkNamespace } from './constructs/spark-namespace';
export { SparkPipeline } from './constructs/spark-pipeline';
export { SparkRules, type SparkRulesProps } from './constructs/spark-rules';
export { SparkShuffleService } from './constructs/spark-shuffle-service';
export { SparkStream } from './constructs/spark-stream';
export { SparkSubmitProfile } from './constructs/spark-submit-profile';
export type { SparkWorkload } from './constructs/workload';
export * from './platform';

export type { Problem } from './model/problem';
export type {
  NamespaceConstruct,
  NamespaceSelectorConfig,
  NetworkPolicyPeerConfig,
  PodSelector,
  PodSelectorConfig,
  VolumeConstruct,
} from './model/props/cdk8s-plus';
export type { Identity, Storage } from './model/props/cloud';
export type { Kerberos, Mirrors, HttpProxy, Trust } from './model/props/company';
export type { Hardening } from './model/props/hardening';
export type { Metadata, PodTemplate } from './model/props/kubernetes';
export type {
  LimitRange,
  PodBounds,
  PodSecurityLevel,
  Quota,
  SparkNamespaceProps,
  StorageClassQuota,
  Access,
  AccessSubject,
} from './model/props/namespace';
export type { Exposure, Ingress, Isolation, NetworkPolicy, Ui } from './model/props/network';
export type { NodeSize, Taint } from './model/props/node-pool';
export type { JmxExporter, Logging, LogLevel, Metrics } from './model/props/observability';
export type {
  ContainerStep,
  PipelineNotification,
  PipelineStep,
  SparkPipelineProps,
  SparkStep,
  StepContainer,
} from './model/props/pipeline';
export type { EnvSource, HostPath, Volume } from './model/props/pods';
export type { Additions, Preset } from './model/props/preset';
export type {
  Argument,
  Assets,
  Dependencies,
  Main,
  JobParameters,
  PythonFolder,
  PythonModuleMain,
  PythonProjectScript,
  RequirementsFile,
  RunDate,
  Script,
  SqlFiles,
} from './model/props/program';
export type { DriverProps, ExecutorProps, ExecutorRange, Gpu } from './model/props/roles';
export type { Schedule, Scheduler } from './model/props/scheduling';
export type { SparkHistoryServerProps, SparkShuffleServiceProps } from './model/props/servers';
export type { Shuffle } from './model/props/shuffle';
export type { Spot, SpotProvider } from './model/props/spot';
export type { SubmitCommand, SubmitOptions } from './model/props/submit';
export type { Catalog, Catalogs, Connector, Connectors, KafkaOptions } from './model/props/tables';
export type {
  ConfigMapKey,
  Cpu,
  Duration,
  DurationLike,
  EnvValue,
  Location,
  NamespaceLike,
  PulumiResource,
  Reference,
  SecretKey,
  Setting,
  Size,
  SizeLike,
  SparkConf,
  Suppressions,
} from './model/props/values';
export type {
  BackendName,
  DeployMode,
  Edition,
  SparkConnectServerProps,
  SparkJobProps,
  SparkStreamProps,
  SparkSubmitProfileProps,
  WorkloadDefaults,
} from './model/props/workloads';
export type { CheckedServer, CheckedWorkload, CustomRule } from './rules/custom';
export type { Finding, Severity, SuppressedFinding } from './rules/finding';
