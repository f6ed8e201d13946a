// The backend for a SparkSubmitProfile: a ConfigMap of settings and pod templates for a spark-submit that someone else runs.
import { sortedEntries } from '../model/data';
import { escapeWith } from '../model/deferred';
import type { Manifest } from '../model/manifest';
import { nameOf } from '../model/reference';
import type { Workload } from '../model/workload';
import { deliveryOf, KEYTAB } from '../spark/delivery';
import { carriedIvySettings, IVY_SETTINGS } from '../spark/ivy-settings';
import { submitterPermissions } from '../spark/permissions';
import { roleManifests } from './access';
import type { Backend } from './backend';
import { clusterDriverTemplate, IN_CLUSTER_MASTER, mainMetadata, templateFile } from './common';

export const PROPERTIES_FILE = 'spark-defaults.conf';

export function profileFolder({ name, props }: Workload): string {
  return props.mountPath ?? `/opt/spark-profiles/${name}`;
}

function configMap(workload: Workload): Manifest {
  const folder = profileFolder(workload);
  const delivery = deliveryOf(workload);
  // The submitter resolves packages too, and so needs a copy of its own.
  const ivySettings = carriedIvySettings(workload);
  const driver = templateFile(workload, 'driver', clusterDriverTemplate(workload, delivery));
  const executor = templateFile(workload, 'executor', workload.executor.template);
  const conf = {
    'spark.master': IN_CLUSTER_MASTER,
    'spark.submit.deployMode': 'cluster',
    'spark.kubernetes.namespace': workload.namespace,
    ...workload.conf,
    ...(ivySettings && { [IVY_SETTINGS]: `${folder}/ivysettings.xml` }),
    ...(workload.props.kerberos?.keytab && { [KEYTAB]: delivery.conf[KEYTAB] }),
    'spark.kubernetes.driver.podTemplateFile': `${folder}/${driver.name}`,
    'spark.kubernetes.executor.podTemplateFile': `${folder}/${executor.name}`,
  };
  const data = {
    [PROPERTIES_FILE]: sortedEntries<string>(conf)
      .map(([key, value]) => `${escapeWith(key, 'p')}=${escapeWith(value, 'p')}\n`)
      .join(''),
    [driver.name]: driver.text,
    [executor.name]: executor.text,
    ...(ivySettings && { 'ivysettings.xml': ivySettings }),
  };
  // A pod can mount only what is in its own namespace.
  const namespace = workload.props.submitter?.namespace ?? workload.namespace;
  return { apiVersion: 'v1', kind: 'ConfigMap', metadata: { ...mainMetadata(workload), namespace }, data };
}

export const profile: Backend = {
  manifests: (workload) => {
    const { submitter, createRole } = workload.props;
    if (submitter === undefined || createRole === false) return [configMap(workload)];
    const account = { name: nameOf(submitter.serviceAccount), namespace: submitter.namespace ?? workload.namespace };
    return [...roleManifests(workload, '-submitter', submitterPermissions(workload), account), configMap(workload)];
  },

  refusals: ({ namespace, sources: { localFiles: [file] = [] } }) => {
    if (file !== undefined) {
      const fix = 'give its URI, or pass it to spark-submit.';
      return [{ message: "a profile's jobs bring their own files, so it cannot ship a { file }.", fix, at: file.at }];
    }
    if (namespace !== undefined) return [];
    const message = 'a profile needs a namespace: without one spark-submit would start drivers in "default".';
    return [{ message, fix: 'set namespace, or put the profile in a SparkNamespace.', at: ['namespace'] }];
  },

  nameLimit: () => ({ length: 63, reason: 'it is a label of the pods' }),

  permissions: (workload) => (workload.props.submitter === undefined ? submitterPermissions(workload) : []),

  overhead: () => ({ objects: { configmaps: 3, services: 1 }, deadDrivers: 0 }),
};
