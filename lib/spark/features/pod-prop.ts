import { editionOf } from '../../model/editions';
import { mergePod } from '../../model/pod-merge';
import type { Container, PodTemplate } from '../../model/props/kubernetes';
import { type Intent, type Role, ROLES } from '../../model/workload';
import { containerName, type Draft, sparkContainer } from '../draft';
import { fitToLimitRange, fitToQuota } from '../namespace-fit';
import { SPARK_CONTAINER } from '../pod-parts';

/** Whether a container of the `pod` prop stands for Spark's own. */
export function isSparkContainer({ name }: Container): boolean {
  return name === SPARK_CONTAINER || name === containerName('driver') || name === containerName('executor');
}

function mergeUserPod(template: PodTemplate, role: Role, pod: PodTemplate): PodTemplate {
  const { containers = [], ...spec } = pod.spec ?? {};
  let merged = mergePod(template, { metadata: pod.metadata, spec });
  for (const container of containers) {
    if (!isSparkContainer(container)) merged = mergePod(merged, { spec: { containers: [container] } });
    else if (container.name === SPARK_CONTAINER || container.name === containerName(role))
      merged = mergePod(merged, { spec: { containers: [{ ...container, name: SPARK_CONTAINER }] } });
  }
  return merged;
}

/** Merges the `pod` prop, and turns other containers into sidecars that Kubernetes stops when Spark has ended. */
export function podProp(draft: Draft, { policy }: Pick<Intent, 'policy'>): void {
  for (const role of ROLES) {
    const { pod } = draft.props[role];
    const template = pod === undefined ? draft.templates[role] : mergeUserPod(draft.templates[role], role, pod);
    const sidecars = template.spec?.containers?.slice(1).map((container) => ({ ...container, restartPolicy: 'Always' })) ?? [];
    const initContainers = [...(template.spec?.initContainers ?? []), ...sidecars].map((container) =>
      fitToQuota(editionOf(draft.props).setsSmallRequests ? fitToLimitRange(container, policy) : container, policy),
    );
    draft.templates[role] =
      initContainers.length === 0
        ? template
        : { ...template, spec: { ...template.spec, initContainers, containers: [sparkContainer(template)] } };
  }
}
