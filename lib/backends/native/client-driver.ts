// Builds the driver's pod for client mode, in which spark-submit runs inside that pod.
import { escapeExpansion } from '../../model/escape';
import { mergePod } from '../../model/pod-merge';
import type { PodTemplate } from '../../model/props/kubernetes';
import type { Workload } from '../../model/workload';
import { type Delivery, deliveryOf } from '../../spark/delivery';
import { containerName } from '../../spark/draft';
import { confArguments } from '../../spark/driver-settings';
import { type AnnotationFile, annotationFile, fieldVar } from '../../spark/pod-parts';
import { driverPorts } from '../../spark/ports';
import { passSettings } from '../../spark/settings-file';
import { IN_CLUSTER_MASTER, templateFile } from '../common';
import { clientSchedulerParts } from '../scheduler-fields';

export function programArguments({ program }: Workload, { resource }: Delivery): string[] {
  if (resource === undefined) return [];
  return [...(program?.class === undefined ? [] : ['--class', program.class]), resource].map((word) => escapeExpansion(word));
}

/** The executors' template, as a file of the container that runs spark-submit. */
export function executorTemplateFile(workload: Workload, container: string): AnnotationFile {
  const { name, text } = templateFile(workload, 'pod', workload.executor.template);
  return annotationFile('executor', name, text, container);
}

export function clientDriver(workload: Workload): PodTemplate {
  const name = containerName('driver');
  const executorTemplate = workload.props.singlePod ? undefined : executorTemplateFile(workload, name);
  const ports = driverPorts(workload.conf);
  const delivery = deliveryOf(workload);
  const address = '$(SPARK_DRIVER_BIND_ADDRESS)';
  const conf = {
    ...delivery.conf,
    'spark.master': workload.conf['spark.master'] ?? IN_CLUSTER_MASTER,
    'spark.driver.port': String(ports.rpc),
    'spark.driver.blockManager.port': String(ports.blockManager),
    ...(executorTemplate && { 'spark.kubernetes.executor.podTemplateFile': executorTemplate.path }),
  };
  const settings = passSettings(workload, conf, name);
  const scheduling = clientSchedulerParts(workload);
  const args = [
    'driver',
    ...settings.args,
    ...confArguments(workload.driverSettings),
    ...['--conf', `spark.driver.host=${workload.props.ipFamily === 'IPv6' ? `[${address}]` : address}`],
    // Makes this pod the owner of the executors and their claims.
    ...['--conf', 'spark.kubernetes.driver.pod.name=$(SPARK_DRIVER_POD_NAME)'],
    ...['--conf', 'spark.kubernetes.namespace=$(SPARK_DRIVER_NAMESPACE)'],
    ...(scheduling.args ?? []),
    ...programArguments(workload, delivery),
    ...(workload.program?.args ?? []),
  ];
  const env = [
    fieldVar('SPARK_DRIVER_BIND_ADDRESS', 'status.podIP'),
    fieldVar('SPARK_DRIVER_POD_NAME', 'metadata.name'),
    fieldVar('SPARK_DRIVER_NAMESPACE', 'metadata.namespace'),
    ...(scheduling.env ?? []),
  ];
  // Spark gives the ports these names in cluster mode. Port 0 means any free port, and so cannot be declared.
  const named = [
    { name: 'driver-rpc-port', containerPort: ports.rpc },
    { name: 'blockmanager', containerPort: ports.blockManager },
    { name: 'spark-ui', containerPort: ports.ui },
  ].filter(({ containerPort }) => containerPort > 0);
  return mergePod([executorTemplate?.patch, settings.patch].reduce<PodTemplate>(mergePod, workload.driver.pod), {
    metadata: scheduling.metadata,
    spec: { containers: [{ name, args, env, ports: named }] },
  });
}
