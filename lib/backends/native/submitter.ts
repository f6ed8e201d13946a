// Builds the Job's pod for cluster mode. It runs spark-submit, shows the driver's log, and ends when the driver does.
import { type Dictionary, stableJson, unlessEmpty } from '../../model/data';
import { markEscaped } from '../../model/deferred';
import { editionOf } from '../../model/editions';
import { YAML_1_2, yamlText } from '../../model/embedded-yaml';
import { escapeExpansion } from '../../model/escape';
import { ROLE_LABEL } from '../../model/manifest';
import { mergePod } from '../../model/pod-merge';
import type { Container, PodTemplate } from '../../model/props/kubernetes';
import { isOfficialImage } from '../../model/version';
import type { Workload } from '../../model/workload';
import { baseOf } from '../../spark/code-archive';
import { type Delivery, deliveryOf } from '../../spark/delivery';
import { hasRemoteDependencies } from '../../spark/delivery/submitter';
import { sparkContainer } from '../../spark/draft';
import {
  JOB_NAME_LABEL,
  parameterAnnotation,
  parameterNames,
  parameterVariable,
  parameterVariables,
  RUN_LABEL,
} from '../../spark/features/parameters';
import { isNamedUser } from '../../spark/image';
import { isApiVolume } from '../../spark/mounts';
import { smallPodResources } from '../../spark/namespace-fit';
import { type AnnotationFile, annotationFile, fieldVar } from '../../spark/pod-parts';
import { withPreparation } from '../../spark/prepare';
import { needsSettingsScript, passSettings } from '../../spark/settings-file';
import { bashCommand, SCRIPTS } from '../../spark/shell';
import { clusterDriverTemplate, IN_CLUSTER_MASTER, podManifest } from '../common';
import { executorTemplateFile, programArguments } from './client-driver';

const NAME = 'submit';
// submit.sh relies on these two values. Spark tells JSON from YAML by a file's content, and not by its name.
const OWNER_LABEL = 'spark-constructs/submitter';
const DRIVER_TEMPLATE = '/tmp/driver.json';
// Labels and annotations that the submitter must not copy, because they queue the driver or describe only the driver.
const DRIVER_ONLY =
  /volcano|yunikorn|^scheduling\.k8s\.io\/|^kueue\.x-k8s\.io\/|^prometheus\.io\/|^spark-constructs\/(?!workload$)/;

export function submitterContainer({ policy }: Workload): Container {
  return { name: NAME, resources: smallPodResources(policy, 100, 512) };
}

function withoutDriverOnly(map: Dictionary<string> | undefined): Dictionary<string> | undefined {
  return unlessEmpty(Object.fromEntries(Object.entries(map ?? {}).filter(([key]) => !DRIVER_ONLY.test(key))));
}

/** spark-submit looks remote files up before it starts the driver, and for that needs the driver's credentials. */
function credentials({ driver: { template } }: Workload, { conf }: Delivery): PodTemplate | undefined {
  if (!hasRemoteDependencies(conf)) return undefined;
  const { env, envFrom, volumeMounts } = sparkContainer(template);
  const volumes = template.spec?.volumes?.filter(isApiVolume);
  const mounts = volumeMounts?.filter(({ name }) => volumes?.some((volume) => volume.name === name));
  const portableEnv = env?.filter(({ valueFrom }) => !valueFrom?.resourceFieldRef);
  return { spec: { volumes, containers: [{ name: NAME, env: portableEnv, envFrom, volumeMounts: mounts }] } };
}

function driverTemplateFile(workload: Workload, delivery: Delivery): AnnotationFile {
  const { metadata, spec } = clusterDriverTemplate(workload, delivery);
  const ownerReferences = [{ apiVersion: 'v1', kind: 'Pod', name: '@SUBMITTER_NAME@', uid: '@SUBMITTER_UID@' }];
  // The script replaces the first occurrence of each placeholder. The owner comes first, so the user's text is never hit.
  const sorted = JSON.parse(stableJson({ metadata, spec })) as PodTemplate;
  const pod = podManifest({ ...sorted, metadata: { ownerReferences, ...sorted.metadata } as PodTemplate['metadata'] });
  return editionOf(workload.props).writesReadableFiles
    ? annotationFile('driver', 'pod.yaml', YAML_1_2 + markEscaped(yamlText(pod), 'y'), NAME)
    : annotationFile('driver', 'pod.json', markEscaped(JSON.stringify(pod), 'j'), NAME);
}

/** The user of the driver's pod, if it is one that no Spark image is known to name. */
export function unknownUser({ driver: { pod } }: Workload): number | undefined {
  const user = sparkContainer(pod).securityContext?.runAsUser ?? pod.spec?.securityContext?.runAsUser;
  return user === undefined || isNamedUser(user) ? undefined : user;
}

/** The submitter skips the entry point, which adds an unknown user to /etc/passwd. A custom image may list that user already. */
export function needsUserName(workload: Workload): boolean {
  if (typeof workload.props.hardening === 'object') return true;
  const mayChange =
    workload.props.schedule !== undefined || isOfficialImage(baseOf(sparkContainer(workload.driver.pod).image, workload));
  return mayChange && unknownUser(workload) !== undefined;
}

export function submitter(workload: Workload): PodTemplate {
  const { name, props, program, driver } = workload;
  const delivery = deliveryOf(workload);
  const driverFile = driverTemplateFile(workload, delivery);
  const executorFile = executorTemplateFile(workload, NAME);
  const conf = {
    ...delivery.conf,
    'spark.kubernetes.driver.podTemplateFile': DRIVER_TEMPLATE,
    'spark.kubernetes.executor.podTemplateFile': executorFile.path,
    'spark.kubernetes.submission.waitAppCompletion': 'false',
  };
  const settings = passSettings(workload, conf, NAME);
  const readSettings = needsSettingsScript(workload) ? SCRIPTS['read-settings.sh'] : '';
  const { image, imagePullPolicy, securityContext } = sparkContainer(driver.pod);
  const script = editionOf(props).submitterAwaitsDriver ? 'submit.sh' : 'submit-edition-1.sh';
  const container: Container = {
    ...submitterContainer(workload),
    image,
    imagePullPolicy,
    securityContext,
    command: bashCommand(NAME, readSettings + SCRIPTS['api.sh'] + SCRIPTS[script]),
    args: [
      driverFile.path,
      ...['--master', IN_CLUSTER_MASTER, '--deploy-mode', 'cluster'],
      ...settings.args,
      ...['--conf', 'spark.kubernetes.namespace=$(SUBMITTER_NAMESPACE)'],
      ...['--conf', 'spark.kubernetes.driver.pod.name=$(DRIVER_NAME)'],
      ...['--conf', `spark.kubernetes.driver.label.${OWNER_LABEL}=$(SUBMITTER_UID)`],
      ...['--conf', `spark.kubernetes.driver.label.${RUN_LABEL}=$(JOB_NAME)`],
      // One run's values are in this pod's annotations, and the driver's template has only the defaults.
      ...parameterNames(workload).flatMap((each) => [
        '--conf',
        `spark.kubernetes.driver.annotation.${parameterAnnotation(each)}=$(${parameterVariable(each)})`,
      ]),
      ...programArguments(workload, delivery),
      // Kubernetes expands these twice, here and in the driver's pod, so they need a second escape.
      ...(program?.args ?? []).map((argument) => escapeExpansion(argument)),
    ],
    env: [
      fieldVar('SUBMITTER_NAME', 'metadata.name'),
      fieldVar('SUBMITTER_NAMESPACE', 'metadata.namespace'),
      fieldVar('SUBMITTER_UID', 'metadata.uid'),
      fieldVar('JOB_NAME', `metadata.labels['${JOB_NAME_LABEL}']`),
      { name: 'DRIVER_NAME', value: `${props.schedule?.overlap === 'allow' ? '$(JOB_NAME)' : name}-driver` },
      ...parameterVariables(workload),
      { name: 'SPARK_USER', value: 'spark' },
      { name: 'SPARK_SUBMIT_OPTS', value: '-Xmx256m -XX:TieredStopAtLevel=1 -XX:+UseSerialGC' },
    ],
    volumeMounts: [{ name: 'tmp', mountPath: '/tmp' }],
  };

  const { metadata, spec = {} } = driver.pod;
  const pod: PodTemplate = {
    metadata: {
      labels: { ...withoutDriverOnly(metadata?.labels), [ROLE_LABEL]: 'submitter' },
      annotations: withoutDriverOnly(metadata?.annotations),
    },
    spec: {
      serviceAccountName: spec.serviceAccountName,
      automountServiceAccountToken: true,
      securityContext: spec.securityContext,
      imagePullSecrets: spec.imagePullSecrets,
      nodeSelector: spec.nodeSelector,
      tolerations: spec.tolerations,
      affinity: spec.affinity?.nodeAffinity && { nodeAffinity: spec.affinity.nodeAffinity },
      priorityClassName: spec.priorityClassName,
      // On SIGTERM the submitter deletes its driver, so its grace period must be longer than the driver's.
      terminationGracePeriodSeconds: (spec.terminationGracePeriodSeconds ?? 30) + 30,
      volumes: [{ name: 'tmp', emptyDir: {} }],
      containers: [container],
    },
  };
  const whole = [pod, driverFile.patch, executorFile.patch, settings.patch].reduce<PodTemplate>(
    mergePod,
    credentials(workload, delivery) ?? {},
  );
  return needsUserName(workload) ? withPreparation(whole, [], container, workload.policy) : whole;
}
