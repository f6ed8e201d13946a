import { type Dictionary, sortedEntries, unlessEmpty } from '../../model/data';
import { volumeSourceOf } from '../../model/foreign';
import type { PodVolume } from '../../model/props/kubernetes';
import type { Volume } from '../../model/props/pods';
import { nameOf } from '../../model/reference';
import { sizeQuantity } from '../../model/units';
import { ROLES } from '../../model/workload';
import type { Draft, Target } from '../draft';
import { envVar } from '../pod-parts';

function sourceOf(volume: Volume): Omit<PodVolume, 'name'> {
  if (volume.secret !== undefined) return { secret: { secretName: nameOf(volume.secret) } };
  if (volume.configMap !== undefined) return { configMap: { name: nameOf(volume.configMap) } };
  if (volume.claim !== undefined) return { persistentVolumeClaim: { claimName: nameOf(volume.claim) } };
  if (volume.hostPath !== undefined) return { hostPath: { path: volume.hostPath } };
  if (volume.volume !== undefined) return volumeSourceOf(volume.volume);
  return { emptyDir: { sizeLimit: volume.emptyDir.size === undefined ? undefined : sizeQuantity(volume.emptyDir.size) } };
}

export function mountVolume(draft: Draft, target: Target, name: string, volume: Volume): void {
  const readOnly = volume.readOnly ?? (volume.secret ?? volume.configMap) !== undefined;
  draft.patchPod(target, { spec: { volumes: [{ name, ...sourceOf(volume) }] } });
  draft.patchContainer(target, {
    volumeMounts: [{ name, mountPath: volume.path, subPath: volume.subPath, readOnly: readOnly || undefined }],
  });
}

/** Mounts keys of ConfigMaps and Secrets as one read-only volume of the library's own. */
export function mountProjected(
  draft: Draft,
  target: Target,
  id: string,
  sources: Dictionary[],
  mount: { mountPath: string; subPath?: string },
): void {
  const name = `spark-constructs-${id}`;
  draft.patchPod(target, { spec: { volumes: [{ name, projected: { sources } }] } });
  draft.patchContainer(target, { volumeMounts: [{ name, ...mount, readOnly: true }] });
}

/** The image, labels, annotations, environment and volumes. */
export function pods(draft: Draft): void {
  const { props, settings } = draft;
  settings.set('spark.kubernetes.container.image', props.image, ['image']);
  settings.set('spark.kubernetes.container.image.pullPolicy', props.imagePullPolicy, ['imagePullPolicy']);
  const imagePullSecrets = unlessEmpty(props.imagePullSecrets?.map((secret) => ({ name: nameOf(secret) })));

  for (const role of ROLES) {
    const { image, labels, annotations, env, envFrom, volumes } = props[role];
    settings.set(`spark.kubernetes.${role}.container.image`, image, [role, 'image']);
    draft.patchPod(role, { metadata: { labels, annotations }, spec: { imagePullSecrets } });
    draft.patchContainer(role, {
      env: unlessEmpty(sortedEntries(env).map(([name, value]) => envVar(name, value))),
      envFrom: unlessEmpty(
        envFrom?.map((source) =>
          source.secret === undefined
            ? { configMapRef: { name: nameOf(source.configMap) } }
            : { secretRef: { name: nameOf(source.secret) } },
        ),
      ),
    });
    for (const [name, volume] of sortedEntries(volumes)) mountVolume(draft, role, name, volume);
  }
}
