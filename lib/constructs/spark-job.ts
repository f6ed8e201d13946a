import type { Construct } from 'constructs';
import type { Preset } from '../model/props/preset';
import type { SubmitCommand, SubmitOptions } from '../model/props/submit';
import type { SparkJobProps } from '../model/props/workloads';
import { submitCommandOf } from './submit';
import { SparkWorkload } from './workload';

/** A Spark application that runs to its end, once or on a schedule. */
export class SparkJob extends SparkWorkload {
  /** @param presets What subclasses and wrappers bring. Where their defaults differ, the later wins. */
  constructor(scope: Construct, id: string, props: SparkJobProps, ...presets: readonly Preset[]) {
    super(scope, id, 'job', props, presets);
  }

  /** The same definition as a call of `spark-submit`. */
  submitCommand(options: SubmitOptions): SubmitCommand {
    return submitCommandOf(this, options);
  }
}
