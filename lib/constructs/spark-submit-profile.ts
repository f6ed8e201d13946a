import type { Construct } from 'constructs';
import { profileFolder, PROPERTIES_FILE } from '../backends/profile';
import type { Preset } from '../model/props/preset';
import type { SparkSubmitProfileProps } from '../model/props/workloads';
import type { Workload } from '../model/workload';
import { resolvedOf, SparkWorkload } from './workload';

/**
 * For jobs that a scheduler such as Airflow submits: their account and Roles, and a ConfigMap of the same name with
 * pod templates and Spark defaults. It runs nothing itself.
 */
export class SparkSubmitProfile extends SparkWorkload {
  /** @param presets What subclasses and wrappers bring. Where their defaults differ, the later wins. */
  constructor(scope: Construct, id: string, props: SparkSubmitProfileProps = {}, ...presets: readonly Preset[]) {
    super(scope, id, 'profile', props, presets);
  }

  /** Where the submitter must mount the ConfigMap. */
  get mountPath(): string {
    return profileFolder(resolvedOf(this) as Workload);
  }

  /** What the submitter passes as `--properties-file`. */
  get propertiesFile(): string {
    return `${this.mountPath}/${PROPERTIES_FILE}`;
  }
}
