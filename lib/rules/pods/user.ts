// Rules for a pod's user that has no name, and for a working folder that is read-only.
import { needsUserName, unknownUser } from '../../backends/native/submitter';
import { isNative, startsRuns } from '../../model/traits';
import { programFiles } from '../../spark/delivery/files';
import { isApiVolume, mountAt, volumeAt, workFolderOf } from '../../spark/mounts';
import type { Rule, RuleProblem } from '../rule';
import { anyRunnable, isServer, type Runnable } from '../runnable';
import { driverImage, eachPod, podsOf, volumePath } from './view';

// docker-image-tool.sh names its images spark, spark-py and spark-r. The official one is apache/spark or library/spark.
const TOOL_MADE_IMAGE = /(^|\/)spark-(py|r)([:@]|$)|(?<!apache|library|docker\.io|bitnami\w*)\/spark([:@]|$)/;

function* namelessUsers(runnable: Runnable): Generator<RuleProblem> {
  const { hardening } = runnable.props;
  if (typeof hardening === 'object') return;
  const image = driverImage(runnable);
  const lacksRootGroup = podsOf(runnable).some(({ spec, containers: [spark], pod }) => {
    const group = spark.securityContext?.runAsGroup ?? spec.securityContext?.runAsGroup ?? 0;
    return (
      group !== 0 &&
      spec.securityContext?.fsGroup !== 0 &&
      !spec.securityContext?.supplementalGroups?.includes(0) &&
      !mountAt(pod, '/etc/passwd')
    );
  });
  if (hardening !== false && lacksRootGroup && TOOL_MADE_IMAGE.test(image)) {
    yield {
      message: `"${image}" is named like an image from docker-image-tool.sh. In such an image the user has no name unless it is in group 0, and Spark then fails at start.`,
      fix: 'set hardening: { group: 0 }, which runs on any image; or suppress this rule for a copy of the official image.',
      at: ['image'],
    };
  }
  if (isServer(runnable) || !isNative(runnable) || !startsRuns(runnable) || runnable.deployMode !== 'cluster') return;
  const user = unknownUser(runnable);
  if (user !== undefined && !needsUserName(runnable)) {
    yield {
      message: `the submitter pod, which runs spark-submit, does not go through the image's entry point, so it fails unless the image has a name for user ${user}.`,
      fix: `set hardening: { user: ${user} } in place of runAsUser. That also gives the user a name.`,
      at: ['driver', 'pod'],
    };
  }
}

export const unnamedUser: Rule = {
  id: 'unnamed-user',
  severity: 'warning',
  needs: ['security-context'],
  summary:
    "The pods' user may have no name, without which Hadoop cannot log in: the image is named like one from `docker-image-tool.sh`, or a native submitter runs under a `runAsUser` of your own.",
  ...anyRunnable(namelessUsers),
};

export const readOnlyWorkFolder: Rule = {
  id: 'read-only-work-folder',
  severity: 'warning',
  summary: "Spark's working folder is on a read-only volume or root, and Spark must put jars and other dependencies there.",
  ...eachPod(function* (view) {
    const { owner, pod, containers } = view;
    const folder = workFolderOf(pod);
    const mount = mountAt(pod, folder);
    const volume = volumeAt(pod, folder);
    const isReadOnly = volume ? mount?.readOnly || isApiVolume(volume) : containers[0].securityContext?.readOnlyRootFilesystem;
    if (!isReadOnly || isServer(owner)) return;
    if (!owner.origins['spark.jars.packages'] && programFiles(owner).every(({ at }) => at[1] === 'python')) return;
    yield {
      message: `the working folder, ${folder}, is read-only, so Spark cannot put the program's files there.`,
      fix: volume
        ? `mount "${volume.name}" in a folder of its own.`
        : 'set hardening: { readOnlyRoot: true }, which keeps it writable.',
      at: volume ? volumePath(view, volume.name) : [...view.at, 'pod'],
    };
  }),
};
