// The differences that an import may make only if one of its notes names them.
import type { Difference } from './compare';

const ROLES = ['driver', 'executor'];
const OF_POD_OR_CONTAINER = ['runAsUser', 'runAsGroup', 'runAsNonRoot', 'seccompProfile'];

/** A container takes these from its pod, so it is the same to it which of the two has them. */
function withEffectiveContext(pod: any): void {
  for (const key of OF_POD_OR_CONTAINER) {
    pod.container.securityContext = { ...pod.container.securityContext };
    pod.container.securityContext[key] ??= pod.securityContext?.[key];
    if (pod.securityContext) pod.securityContext[key] = undefined;
  }
}

function withoutVolume(pod: any, name: string): void {
  Reflect.deleteProperty(pod.volumes, name);
  for (const [path, mount] of Object.entries<any>(pod.container.volumeMounts))
    if (mount.name === name) Reflect.deleteProperty(pod.container.volumeMounts, path);
}

/** Both must hand the same volume to the same user. */
function asHandOver({ command = [], args = [], volumeMounts }: any): object {
  return { owner: /chown (?:-R )?(\d+:\d+) /.exec([...command, ...args].join(' '))?.[1], volume: volumeMounts[0].name };
}

/** Rewrites both with the changes that the notes name, where those move or replace something. */
export function withNotedChanges(source: any, imported: any, notes: string): void {
  for (const role of ROLES) {
    const [before, after] = [source[role], imported[role]];
    if (notes.includes('security contexts become hardening')) [before, after].forEach(withEffectiveContext);
    if (notes.includes('an init container names the user')) {
      after.initContainers = after.initContainers.filter(({ name }: any) => name !== 'spark-constructs-prepare');
      withoutVolume(after, 'spark-constructs-prepared');
      after.container.workingDir = before.container.workingDir;
    }
    if (notes.includes("becomes the volume's owner") && after.initContainers[0]?.name.startsWith('own-'))
      for (const pod of [before, after]) pod.initContainers[0] = asHandOver(pod.initContainers[0]);
    if (notes.includes('monitoring becomes metrics')) {
      const { jmxExporterJar, port = 8090 } = source.operator.monitoring.prometheus;
      const options = source.conf[`spark.${role}.extraJavaOptions`];
      options[options.indexOf('-javaagent:exporter')] =
        `-javaagent:${jmxExporterJar}=${port}:/opt/spark-constructs/jmx/config.yaml`;
      const added = { 'prometheus.io/scrape': 'true', 'prometheus.io/port': String(port), 'prometheus.io/path': '/metrics' };
      Object.assign(before.annotations, added);
      withoutVolume(after, 'spark-constructs-jmx');
    }
  }
  if (notes.includes('monitoring becomes metrics')) source.operator.monitoring = undefined;
}

/** Whether a note names a difference. Nothing of the source may change its value. */
export function isNoted({ path, before, after }: Difference, notes: string): boolean {
  const noteWith = (words: string) => notes.split('\n').find((note) => note.includes(words)) ?? '';
  if (after === undefined) return path === 'conf spark.hadoop.fs.s3a.impl' && noteWith("Hadoop's default") !== '';
  if (before !== undefined) return false;
  const [, setting] = /^conf (?:spark\.hadoop\.)?(\S+)/.exec(path) ?? [];
  if (setting && notes.split('\n').some((note) => note.split('also sets')[1]?.includes(setting))) return true;
  if (/metrics|prometheus|jmx|container ports/.test(path) && noteWith('monitoring becomes metrics')) return true;
  if (path === 'executor automountServiceAccountToken') return noteWith('become hardening').includes('no API token');
  const [, field] = / securityContext (\w+)/.exec(path) ?? [];
  const hardening = noteWith('become hardening');
  return (
    field !== undefined && hardening !== '' && (field === 'fsGroupChangePolicy' || new RegExp(`\\b${field}\\b`).test(hardening))
  );
}
