// Rules for bare paths in cluster mode, a main file of the wrong type, and event logs or checkpoints on a pod's own disk.
import { isDeferred } from '../../model/deferred';
import { KIND } from '../../model/traits';
import { forProps, given, prop, say } from '../../model/wording';
import { schemeOf } from '../../spark/delivery/files';
import { NO_RESOURCE } from '../../spark/features/program';
import { volumeAt } from '../../spark/mounts';
import { isOn } from '../../spark/settings';
import { podsOf } from '../pods/view';
import type { Rule, RuleProblem } from '../rule';
import { anyRunnable, isServer, originOf, type Runnable, runsLocally, settingOf } from '../runnable';
import { hasPlaceholder } from './placeholder';
import { urisOf } from './uris';

export const barePath: Rule = {
  id: 'bare-path',
  severity: 'error',
  summary:
    'In cluster mode, a main file or a dependency is a bare path or a `file:` URI. Spark looks for the file where spark-submit runs, and needs `spark.kubernetes.file.upload.path` to upload it.',
  *workload(workload) {
    if (workload.deployMode !== 'cluster' || workload.origins['spark.kubernetes.file.upload.path']) return;
    const reported = new Set<string>();
    for (const { text, scheme, isFile, at } of urisOf(workload)) {
      if (!isFile || (scheme !== '' && scheme !== 'file') || text === NO_RESOURCE || reported.has(at.join())) continue;
      reported.add(at.join());
      yield {
        message: say`${given(at)} has ${scheme ? 'a file: URI' : 'a bare path'}, which in cluster mode means a file where spark-submit runs. Spark would fail to upload it.`,
        fix: "for a file in the image or on a volume, write 'local:///path'.",
        at,
      };
    }
  },
};

/** Returns the prop of `main` that matches the file's extension, which is how spark-submit chooses the language. */
function mainPropOf(file: string): string {
  if (file.endsWith('.py')) return 'python';
  return /\.[rR]$/.test(file) ? 'r' : 'jar';
}

export const wrongMainType: Rule = {
  id: 'wrong-main-type',
  severity: 'error',
  needs: ['main'],
  summary: "The main file's extension does not match its language. spark-submit chooses the language by the extension alone.",
  *workload(workload) {
    const uri = urisOf(workload).find(({ at }) => at[0] === 'main');
    if (uri === undefined || isDeferred(uri.text) || hasPlaceholder(uri.text)) return;
    const language = mainPropOf(uri.text);
    if (language === uri.at[1]) return;
    yield language === 'jar'
      ? {
          message: say`${given(uri.at)} does not end in ${uri.at[1] === 'r' ? '.R' : '.py'}, so spark-submit would take it for a jar.`,
          fix: say`name the script itself; a zip or an egg goes in ${prop('dependencies', 'pyFiles')}.`,
          at: uri.at,
        }
      : {
          message: say`${given(uri.at)} has the file extension of another language, and spark-submit would run it as that language.`,
          fix: forProps(`write main: { ${language} }.`, 'name a file of the right language.'),
          at: uri.at,
        };
  },
};

/** Whether a folder is lost when its pod is deleted. `roles` is 1 if only the driver writes it, and 2 if executors do too. */
export function isOnPodDisk(runnable: Runnable, folder: string, roles: number): boolean {
  const scheme = schemeOf(folder);
  const isLocal =
    scheme === 'file' || (scheme === '' && !/^[$<{]/.test(folder) && !runnable.origins['spark.hadoop.fs.defaultFS']);
  if (!isLocal) return false;
  const path = folder.replace(/^file:\/*/, '/');
  return podsOf(runnable)
    .slice(0, roles)
    .some((view) => {
      const volume = volumeAt(view.pod, path);
      // A sidecar may ship the files elsewhere.
      const isShipped = view.containers
        .slice(1)
        .some(({ volumeMounts, restartPolicy }) => restartPolicy && volumeMounts?.some(({ name }) => name === volume?.name));
      return volume === undefined || (Boolean(volume.emptyDir ?? volume.ephemeral) && !isShipped);
    });
}

function* lostFolders(runnable: Runnable): Generator<RuleProblem> {
  const isLost = (key: string, roles: number, otherwise?: string): boolean => {
    const folder = runnable.origins[key] ? settingOf(runnable, key) : otherwise;
    return folder !== undefined && isOnPodDisk(runnable, folder, roles);
  };
  const elsewhere = say`give a URI such as 's3a://bucket/folder', or ${forProps('{ claim }', 'a folder on a shared claim')}.`;
  if (isServer(runnable)) {
    if (isLost('spark.history.fs.logDirectory', 1))
      yield { message: "eventLog is on the server's own disk, where no job can write.", fix: elsewhere, at: ['eventLog'] };
    return;
  }
  const checkpoint = 'spark.sql.streaming.checkpointLocation';
  if (isLost(checkpoint, runsLocally(runnable) ? 1 : 2)) {
    yield {
      severity: KIND[runnable.kind].streams ? 'error' : 'warning',
      message: "the checkpoint is on a pod's own disk, so a restarted driver would lose its progress and its state.",
      fix: elsewhere,
      at: originOf(runnable, checkpoint),
    };
  }
  if (isOn(runnable.conf, 'spark.eventLog.enabled') && isLost('spark.eventLog.dir', 1, '/tmp/spark-events')) {
    yield {
      message:
        "the event log is on the driver's own disk: it is lost with the pod, and the driver fails if the folder does not exist.",
      fix: [forProps('in eventLog, '), elsewhere],
      at: originOf(runnable, 'spark.eventLog.dir', 'spark.eventLog.enabled'),
    };
  }
}

export const notDurable: Rule = {
  id: 'not-durable',
  severity: 'warning',
  needs: ['volumes'],
  summary:
    "An event log or a checkpoint is on a pod's own disk, and is lost when the pod is deleted. An error for a stream's checkpoint.",
  ...anyRunnable(lostFolders),
};
