import { optionsOf } from '../../model/data';
import type { Coverage, LogShipperDeclaration, MonitoringDeclaration } from '../../model/props/observability';
import { atLeast } from '../../model/version';
import { given, say } from '../../model/wording';
import { ROLES } from '../../model/workload';
import { sparkContainer } from '../../spark/draft';
import { hasLog4j2 } from '../../spark/features/logging';
import { JMX_PORT } from '../../spark/features/metrics';
import { connectPort, driverPorts } from '../../spark/ports';
import { isOn } from '../../spark/settings';
import type { Declaration, Rule, Subject } from '../rule';

function monitoringOf(declaration: Declaration | undefined): MonitoringDeclaration | undefined {
  return declaration?.type === 'monitoring' ? (declaration as MonitoringDeclaration) : undefined;
}

function shipperOf(declaration: Declaration | undefined): LogShipperDeclaration | undefined {
  return declaration?.type === 'log-shipper' ? (declaration as LogShipperDeclaration) : undefined;
}

const metricsNotServed: Rule = {
  id: 'metrics-not-served',
  severity: 'error',
  summary: '`metrics` is on, but the Spark is too old for it or the UI that serves them is off or on a random port.',
  *workload({ props, conf, version, origins }) {
    if (!props.metrics) return;
    if (!atLeast(version, 3, 0))
      yield { message: `Spark ${version.text} has no Prometheus endpoints.`, fix: 'use Spark 3.0 or newer.', at: ['metrics'] };
    const key = !isOn(conf, 'spark.ui.enabled', true)
      ? 'spark.ui.enabled'
      : driverPorts(conf).ui === 0
        ? 'spark.ui.port'
        : undefined;
    if (key !== undefined) {
      const message = `metrics are served on the UI's port, which Prometheus cannot find with ${key}=${conf[key]}.`;
      yield { message, fix: 'remove that setting, or metrics.', at: origins[key] };
    }
  },
};

const jmxPortTaken: Rule = {
  id: 'jmx-port-taken',
  severity: 'error',
  summary:
    "The JMX exporter's port is one that Spark, another agent or another executor on the node uses, so a JVM would not start.",
  *workload({ kind, props, conf, executor }) {
    const jmx = optionsOf(props.metrics)?.jmx;
    if (jmx === undefined) return;
    const { port = JMX_PORT } = jmx;
    const at = ['metrics', 'jmx'];
    if ([...Object.values(driverPorts(conf)), ...(kind === 'connect' ? [connectPort(conf)] : [])].includes(port))
      yield {
        message: `the driver itself listens on port ${port}.`,
        fix: 'choose another metrics.jmx.port.',
        at: [...at, 'port'],
      };
    if (executor.pod.spec?.hostNetwork) {
      const message = `the executors are on the host network, where only one on each node can have port ${port}.`;
      yield { message, fix: "use metrics: true; Spark's own endpoints need no port on executors.", at };
    }
    const agents = new RegExp(`-javaagent:\\S*[=:]${port}:`, 'g');
    for (const role of ROLES) {
      if ((conf[`spark.${role}.extraJavaOptions`]?.match(agents)?.length ?? 0) > 1)
        yield {
          message: `the ${role}'s Java options start an agent on port ${port} already.`,
          fix: 'remove that -javaagent.',
          at,
        };
    }
  },
};

const executorsNotScraped: Rule = {
  id: 'executors-not-scraped',
  severity: 'warning',
  summary: "Prometheus cannot reach the executors' JMX exporter: Spark's own NetworkPolicy blocks it, or Spark drops the port.",
  *workload({ props, backend, deployMode, version, conf }) {
    if (optionsOf(props.metrics)?.jmx === undefined) return;
    const at = ['metrics', 'jmx'];
    if (!atLeast(version, 3, 4)) {
      const message = `Spark ${version.text} replaces the ports of an executor's template, so no monitor finds the exporter there.`;
      yield { message, fix: 'use Spark 3.4 or newer.', at };
    }
    // The policy is made by whichever Spark builds the driver: the operator's own, or the image's.
    const isFenced = backend === 'apache' || (backend === 'native' && deployMode === 'cluster' && atLeast(version, 4, 2));
    const isDropped = conf['spark.kubernetes.driver.pod.excludedFeatureSteps']?.includes('NetworkPolicyFeatureStep');
    if (isFenced && !isDropped && !props.networkPolicy) {
      const maker = backend === 'apache' ? 'the Apache operator' : `Spark ${version.text}`;
      const message = `${maker} adds a NetworkPolicy that lets only the job's own pods reach its executors, and so not Prometheus.`;
      yield { message, fix: "set networkPolicy: true, which also opens the exporter's port.", at };
    }
  },
};

const loggingNotApplied: Rule = {
  id: 'logging-not-applied',
  severity: 'error',
  summary: '`logging` asks for JSON on a Spark older than 3.3, or competes with a Log4j file that is named another way.',
  *workload(workload) {
    const { props, conf, version } = workload;
    if (props.logging === undefined) return;
    if (props.logging.format === 'json' && !hasLog4j2(version)) {
      const message = `Spark ${version.text} logs through Log4j 1, which cannot write JSON.`;
      yield { message, fix: 'use Spark 3.3 or newer, or remove format.', at: ['logging', 'format'] };
    }
    for (const role of ROLES) {
      const options = `${conf[`spark.${role}.defaultJavaOptions`] ?? ''} ${conf[`spark.${role}.extraJavaOptions`] ?? ''}`;
      const inOptions = (options.match(/-Dlog4j2?\.configuration(File)?=/g)?.length ?? 0) > 1;
      if (inOptions || sparkContainer(workload[role].pod).env?.some(({ name }) => name === 'LOG4J_CONFIGURATION_FILE')) {
        const message = `the ${role}'s ${inOptions ? 'Java options name' : 'environment names'} a Log4j file, and logging makes another; one would be ignored.`;
        yield { message, fix: 'remove one of them.', at: ['logging'] };
      }
    }
  },
};

const nothingToScrape: Rule = {
  id: 'nothing-to-scrape',
  severity: 'warning',
  summary: 'A `SparkMonitoring` has a monitor, but a workload that it names, or every one that it watches, serves no metrics.',
  *declaration(declaration) {
    const monitoring = monitoringOf(declaration);
    if (!monitoring?.scrapes) return;
    const workloads = monitoring.workloads();
    const silent = workloads.some(({ metrics }) => metrics)
      ? workloads.filter(({ named, metrics }) => named && !metrics)
      : workloads;
    if (silent[0] === undefined) return;
    yield {
      message: `"${silent[0].name}"${silent.length > 1 ? ` and ${silent.length - 1} more serve` : ' serves'} no metrics, so the monitor finds nothing there.`,
      fix: "set metrics: true on the workload or in the namespace's defaults, or monitor: false here.",
    };
  },
};

/** Whether a workload can be in both. */
function overlap(a: Coverage, b: Coverage): boolean {
  const [named, other] = a.only ? [a.only, b] : [b.only, a];
  return named?.some((name) => (other.only ? other.only.includes(name) : !other.except.includes(name))) ?? true;
}

const scrapedTwice: Rule = {
  id: 'scraped-twice',
  severity: 'warning',
  summary: 'Two `SparkMonitoring`s scrape the same pods, which doubles their series and every sum over them.',
  *together(subjects) {
    const clusters = new Map<unknown, Map<string | undefined, [Subject, Coverage][]>>();
    for (const subject of subjects) {
      const monitoring = monitoringOf(subject.declaration);
      if (!monitoring?.scrapes) continue;
      const namespaces = clusters.get(subject.cluster) ?? new Map<string | undefined, [Subject, Coverage][]>();
      clusters.set(subject.cluster, namespaces);
      for (const coverage of monitoring.coverage) {
        const earlier = namespaces.get(coverage.namespace) ?? [];
        namespaces.set(coverage.namespace, earlier);
        const [other] = earlier.find(([, covered]) => overlap(covered, coverage)) ?? [];
        if (other)
          yield [
            subject,
            {
              message: `${other.path} scrapes some of the same pods.`,
              fix: 'list those workloads in except, or set monitor: false on one.',
            },
          ];
        earlier.push([subject, coverage]);
      }
    }
  },
};

const shipperCannotRun: Rule = {
  id: 'log-shipper-cannot-run',
  severity: 'error',
  summary:
    "A `SparkLogShipper` is in a namespace whose Pod Security level forbids the node's files, or its Secret is in another.",
  *together(subjects) {
    for (const subject of subjects) {
      const shipper = shipperOf(subject.declaration);
      if (shipper === undefined) continue;
      const { namespace, podSecurity = 'privileged' } = shipper;
      if (podSecurity !== 'privileged') {
        const message = `the shipper reads the node's log files, which Pod Security "${podSecurity}" in "${namespace}" forbids.`;
        yield [
          subject,
          { message, fix: "give it a SparkNamespace of its own, with podSecurity: 'privileged'.", at: ['namespace'] },
        ];
      }
      for (const { at, kind, name } of subject.references?.filter(
        (reference) => !reference.isImported && reference.namespace !== namespace,
      ) ?? []) {
        const message = say`${given(at)} is the ${kind} "${name}", which is not in "${namespace}", where the shipper runs.`;
        yield [subject, { message, fix: `define the ${kind} in that namespace.`, at }];
      }
    }
  },
};

export const MONITORING_RULES: readonly Rule[] = [
  metricsNotServed,
  jmxPortTaken,
  executorsNotScraped,
  loggingNotApplied,
  nothingToScrape,
  scrapedTwice,
  shipperCannotRun,
];
