import { confOfPod as settingsOf, type Define, embedded, synth } from './synth';

/** What a job's processes are told, on any backend. */
export interface Launch {
  /** The settings of whatever makes the driver's pod. Undefined in client mode. */
  readonly submitter?: Record<string, string>;
  /** Those on the driver's own command line. */
  readonly driver: Record<string, string>;
  readonly resource?: string;
  readonly driverPod: any;
  readonly executorPod: any;
  readonly submitterPod?: any;
}

export const WAYS = {
  'native client': {},
  'native cluster': { deployMode: 'cluster' },
  kubeflow: { backend: 'kubeflow' },
  apache: { backend: 'apache' },
};

export function launchOf(define: Define): Launch {
  const { apiVersion, spec } = synth(define).at(-1);
  if (apiVersion.startsWith('sparkoperator')) {
    const [driverPod, executorPod] = [spec.driver.template, spec.executor.template];
    return {
      submitter: spec.sparkConf,
      driver: settingsOf(driverPod),
      resource: spec.mainApplicationFile,
      driverPod,
      executorPod,
    };
  }
  if (apiVersion.startsWith('spark.apache')) {
    const [driverPod, executorPod] = [spec.driverSpec.podTemplateSpec, spec.executorSpec.podTemplateSpec];
    return {
      submitter: spec.sparkConf,
      driver: settingsOf(driverPod),
      resource: spec.jars ?? spec.pyFiles,
      driverPod,
      executorPod,
    };
  }
  const pod = (spec.jobTemplate?.spec ?? spec).template;
  const { 'spark-constructs/driver': driverText, 'spark-constructs/executor': executorText } = pod.metadata.annotations;
  const { args } = pod.spec.containers[0];
  const lastSetting = args.lastIndexOf('--conf') + 2;
  const both = { resource: args[lastSetting + (args[lastSetting] === '--class' ? 2 : 0)], executorPod: embedded(executorText) };
  if (driverText === undefined) return { ...both, driver: settingsOf(pod), driverPod: pod };
  const driverPod = embedded(driverText);
  return { ...both, submitter: settingsOf(pod), driver: settingsOf(driverPod), driverPod, submitterPod: pod };
}

/** The variables of a pod's first container, by name: text, or where the value comes from. */
export function envOf(pod: any): Record<string, any> {
  return Object.fromEntries(
    (pod.spec.containers[0].env ?? []).map(({ name, value, valueFrom }: any) => [name, value ?? valueFrom]),
  );
}

export function mountsOf(pod: any): string[] {
  return (pod.spec.containers[0].volumeMounts ?? []).map(({ mountPath }: any) => mountPath);
}
