import type { Construct } from 'constructs';
import type { Preset } from '../model/props/preset';
import type { SubmitCommand, SubmitOptions } from '../model/props/submit';
import type { SparkStreamProps } from '../model/props/workloads';
import { submitCommandOf } from './submit';
import { SparkWorkload } from './workload';

/** A Spark application that is always restarted, and never has two drivers. */
export class SparkStream extends SparkWorkload {
  /** @param presets What subclasses and wrappers bring. Where their defaults differ, the later wins. */
  constructor(scope: Construct, id: string, props: SparkStreamProps, ...presets: readonly Preset[]) {
    super(scope, id, 'stream', props, presets);
  }

  /** The same definition as a call of `spark-submit`, which does not restart it. */
  submitCommand(options: SubmitOptions): SubmitCommand {
    return submitCommandOf(this, options);
  }
}
