import type { Construct } from 'constructs';
import { type CustomRule, type Preset, SparkJob, type SparkJobProps, SparkRules } from 'spark-constructs';

const COMPANY: Preset = {
  defaults: { edition: 2, image: 'apache/spark:4.0.4', deadline: '6h', executor: { memory: '4g' } },
  add: { driver: { javaOptions: ['-Duser.timezone=UTC'] }, executor: { javaOptions: ['-Duser.timezone=UTC'] } },
};

const RETRIED: CustomRule = {
  id: 'acme/retried',
  severity: 'error',
  mandatory: true,
  check: ({ props }) =>
    props.schedule && !props.retries ? [{ message: 'a schedule has no retries.', fix: 'set retries: 2.' }] : [],
};

/** A job with the company's defaults and rules. */
export class AcmeJob extends SparkJob {
  constructor(scope: Construct, id: string, props: SparkJobProps) {
    super(scope, id, props, COMPANY);
    new SparkRules(this, 'Rules', { custom: [RETRIED] });
  }
}
