import { given, say } from '../../model/wording';
import { sparkContainer } from '../../spark/draft';
import { hasLog4j2 } from '../../spark/features/logging';
import type { Declaration, Rule } from '../rule';
import { rolesOf } from '../runnable';

/** What a `SparkLogShipper` tells the rules. */
export interface LogShipperDeclaration {
  readonly type: 'log-shipper';
  readonly namespace: string;
  readonly podSecurity?: string;
}

function shipperOf(declaration: Declaration | undefined): LogShipperDeclaration | undefined {
  return declaration?.type === 'log-shipper' ? (declaration as LogShipperDeclaration) : undefined;
}

export const loggingNotApplied: Rule = {
  id: 'logging-not-applied',
  severity: 'error',
  summary: '`logging` asks for JSON on a Spark older than 3.3, or Java options or a variable already name another Log4j file.',
  *workload(workload) {
    const { props, conf, version } = workload;
    if (props.logging === undefined) return;
    if (props.logging.format === 'json' && !hasLog4j2(version)) {
      const message = `Spark ${version.text} logs through Log4j 1, which cannot write JSON.`;
      yield { message, fix: 'use Spark 3.3 or newer, or remove format.', at: ['logging', 'format'] };
    }
    for (const role of rolesOf(workload)) {
      const options = `${conf[`spark.${role}.defaultJavaOptions`] ?? ''} ${conf[`spark.${role}.extraJavaOptions`] ?? ''}`;
      const inOptions = (options.match(/-Dlog4j2?\.configuration(File)?=/g)?.length ?? 0) > 1;
      if (inOptions || sparkContainer(workload[role].pod).env?.some(({ name }) => name === 'LOG4J_CONFIGURATION_FILE')) {
        const message = `the ${role}'s ${inOptions ? 'Java options name' : 'variable LOG4J_CONFIGURATION_FILE names'} a Log4j file, and the logging prop generates another; one would be ignored.`;
        yield { message, fix: 'remove one of them.', at: ['logging'] };
      }
    }
  },
};

export const shipperCannotRun: Rule = {
  id: 'log-shipper-cannot-run',
  severity: 'error',
  summary:
    "A `SparkLogShipper` is in a namespace whose Pod Security level forbids reading the node's log files, or its Secret is in another namespace.",
  *acrossSubjects(subjects) {
    for (const subject of subjects) {
      const shipper = shipperOf(subject.declaration);
      if (shipper === undefined) continue;
      const { namespace, podSecurity = 'privileged' } = shipper;
      if (podSecurity !== 'privileged') {
        const message = `the shipper reads the node's log files, which Pod Security "${podSecurity}" in "${namespace}" forbids.`;
        const fix = "give it a SparkNamespace of its own, with podSecurity: 'privileged'.";
        yield [subject, { message, fix, at: ['namespace'] }];
      }
      const elsewhere = subject.references?.filter((reference) => !reference.isImported && reference.namespace !== namespace);
      for (const { at, kind, name } of elsewhere ?? []) {
        const message = say`${given(at)} is the ${kind} "${name}", which is not in "${namespace}", where the shipper runs.`;
        yield [subject, { message, fix: `define the ${kind} in that namespace.`, at }];
      }
    }
  },
};
