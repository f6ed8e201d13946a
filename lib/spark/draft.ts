import { mergePod } from '../model/pod-merge';
import type { Container, PodTemplate } from '../model/props/kubernetes';
import type { SparkVersion } from '../model/version';
import { type Intent, type Role, ROLES, type WorkloadProps } from '../model/workload';
import { Settings } from './settings';

/** The name of Spark's container while a template is built, and in the `pod` prop. */
export const SPARK_CONTAINER = 'spark';

export type Target = Role | 'both';

/** The settings and pod templates that features write to. A server uses only the driver's template. */
export class Draft {
  readonly settings: Settings;
  readonly accountAnnotations: Record<string, string> = {};
  readonly templates: Record<Role, PodTemplate> = {
    driver: { spec: { containers: [{ name: SPARK_CONTAINER }] } },
    executor: { spec: { containers: [{ name: SPARK_CONTAINER }] } },
  };

  constructor(
    readonly props: WorkloadProps,
    readonly version: SparkVersion,
  ) {
    this.settings = new Settings(props.sparkConf, props.hadoopConf);
  }

  patchPod(target: Target, patch: PodTemplate): void {
    for (const role of target === 'both' ? ROLES : [target]) this.templates[role] = mergePod(this.templates[role], patch);
  }

  patchContainer(target: Target, patch: Omit<Container, 'name'>): void {
    this.patchPod(target, { spec: { containers: [{ name: SPARK_CONTAINER, ...patch }] } });
  }

  container(role: Role): Container {
    return sparkContainer(this.templates[role]);
  }
}

/** One concern's share of the settings and the templates. */
export type Feature = (draft: Draft, intent: Intent) => void;

export function sparkContainer(pod: PodTemplate): Container {
  return pod.spec?.containers?.[0] ?? { name: SPARK_CONTAINER };
}

export function withSparkContainer(pod: PodTemplate, container: Container): PodTemplate {
  return { ...pod, spec: { ...pod.spec, containers: [container, ...(pod.spec?.containers?.slice(1) ?? [])] } };
}

export function containerName(role: Role): string {
  return `spark-kubernetes-${role}`;
}
