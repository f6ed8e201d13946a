import { optionsOf } from '../../model/data';
import { BACKEND, KIND } from '../../model/traits';
import { atLeast } from '../../model/version';
import { listed } from '../../model/wording';
import { ROLES } from '../../model/workload';
import { JMX_PORT } from '../../spark/features/metrics';
import { connectPort, driverPorts } from '../../spark/ports';
import { isOn } from '../../spark/settings';
import type { Declaration, Rule, Subject } from '../rule';

/** The workloads of one namespace that a `SparkMonitoring` covers. */
export interface Coverage {
  readonly namespace?: string;
  /** The names of the covered workloads. It is undefined when the whole namespace is covered. */
  readonly only?: readonly string[];
  readonly except: readonly string[];
}

/** What a `SparkMonitoring` tells the rules. */
export interface MonitoringDeclaration {
  readonly type: 'monitoring';
  readonly scrapes: boolean;
  readonly coverage: readonly Coverage[];
  /** This is a function because workloads may be added after the `SparkMonitoring` is constructed. */
  readonly workloads: () => readonly { readonly name: string; readonly metrics: boolean; readonly named: boolean }[];
}

function monitoringOf(declaration: Declaration | undefined): MonitoringDeclaration | undefined {
  return declaration?.type === 'monitoring' ? (declaration as MonitoringDeclaration) : undefined;
}

export const metricsNotServed: Rule = {
  id: 'metrics-not-served',
  severity: 'error',
  summary: '`metrics` is on, but the Spark is too old for it or the UI that serves them is off or on a random port.',
  *workload({ props, conf, version, origins }) {
    if (!props.metrics) return;
    if (!atLeast(version, 3, 0))
      yield { message: `Spark ${version.text} has no Prometheus endpoints.`, fix: 'use Spark 3.0 or newer.', at: ['metrics'] };
    const portKey = driverPorts(conf).ui === 0 ? 'spark.ui.port' : undefined;
    const key = isOn(conf, 'spark.ui.enabled', true) ? portKey : 'spark.ui.enabled';
    if (key !== undefined) {
      const message = `metrics are served on the UI's port, which Prometheus cannot find with ${key}=${conf[key]}.`;
      yield { message, fix: 'remove that setting, or remove metrics.', at: origins[key] };
    }
  },
};

export const jmxPortTaken: Rule = {
  id: 'jmx-port-taken',
  severity: 'error',
  summary:
    "The JMX exporter's port is one that Spark, another agent or another executor on the node uses, so a JVM would not start.",
  *workload({ kind, props, conf, executor }) {
    const jmx = optionsOf(props.metrics)?.jmx;
    if (jmx === undefined) return;
    const { port = JMX_PORT } = jmx;
    const at = ['metrics', 'jmx'];
    if ([...Object.values(driverPorts(conf)), ...(KIND[kind].servesConnect ? [connectPort(conf)] : [])].includes(port))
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

export const executorsNotScraped: Rule = {
  id: 'executors-not-scraped',
  severity: 'warning',
  summary: "Prometheus cannot reach the executors' JMX exporter: Spark's own NetworkPolicy blocks it, or Spark drops the port.",
  *workload(workload) {
    const { props, backend, deployMode, version, conf } = workload;
    if (optionsOf(props.metrics)?.jmx === undefined) return;
    const at = ['metrics', 'jmx'];
    if (!atLeast(version, 3, 4)) {
      const message = `Spark ${version.text} replaces the ports of an executor's template, so no monitor finds the exporter there.`;
      yield { message, fix: 'use Spark 3.4 or newer.', at };
    }
    // The NetworkPolicy comes from whichever Spark builds the driver's pod: the operator's own, or the image's.
    const { fencesExecutors, title } = BACKEND[backend];
    const isFenced =
      fencesExecutors === 'always' || (fencesExecutors === 'by-image' && deployMode === 'cluster' && atLeast(version, 4, 2));
    const isDropped = conf['spark.kubernetes.driver.pod.excludedFeatureSteps']?.includes('NetworkPolicyFeatureStep');
    if (isFenced && !isDropped && !props.networkPolicy && !workload.policy?.isolation) {
      const maker = fencesExecutors === 'always' ? title : `Spark ${version.text}`;
      const message = `${maker} adds a NetworkPolicy that lets only the job's own pods reach its executors, and so not Prometheus.`;
      yield {
        message,
        fix: "set networkPolicy, which opens the exporter's port. List Prometheus in its allowFrom, and the job's destinations in its egress.",
        at,
      };
    }
  },
};

export const nothingToScrape: Rule = {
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
      fix: "set metrics: true on the workload or in the namespace's defaults, or set monitor: false on this SparkMonitoring.",
    };
  },
};

/** The names of the workloads that are in both coverages, or `'all'` if each covers the whole namespace. */
function sharedWorkloads(a: Coverage, b: Coverage): string[] | 'all' {
  const [named, other] = a.only ? [a.only, b] : [b.only, a];
  if (named === undefined) return 'all';
  return named.filter((name) => (other.only ? other.only.includes(name) : !other.except.includes(name)));
}

function overlap(a: Coverage, b: Coverage): boolean {
  const shared = sharedWorkloads(a, b);
  return shared === 'all' || shared.length > 0;
}

function describeOverlap(a: Coverage, b: Coverage): string {
  const shared = sharedWorkloads(a, b);
  const where = a.namespace === undefined ? 'the same namespace' : `namespace "${a.namespace}"`;
  return `the pods of ${shared === 'all' ? 'the workloads' : listed(shared)} in ${where}`;
}

/** One `SparkMonitoring`, with what it covers in one namespace. */
interface Scraper {
  readonly subject: Subject;
  readonly coverage: Coverage;
}

export const scrapedTwice: Rule = {
  id: 'scraped-twice',
  severity: 'warning',
  summary: 'Two `SparkMonitoring`s scrape the same pods, which doubles their series and every sum over them.',
  *acrossSubjects(subjects) {
    const clusters = new Map<unknown, Map<string | undefined, Scraper[]>>();
    for (const subject of subjects) {
      const monitoring = monitoringOf(subject.declaration);
      if (!monitoring?.scrapes) continue;
      const namespaces = clusters.get(subject.cluster) ?? new Map<string | undefined, Scraper[]>();
      clusters.set(subject.cluster, namespaces);
      for (const coverage of monitoring.coverage) {
        const earlier = namespaces.get(coverage.namespace) ?? [];
        namespaces.set(coverage.namespace, earlier);
        const other = earlier.find((scraper) => overlap(scraper.coverage, coverage));
        if (other) {
          const message = `${other.subject.path} also scrapes ${describeOverlap(other.coverage, coverage)}.`;
          const fix = 'list those workloads in except, or set monitor: false on one of the two SparkMonitorings.';
          yield [subject, { message, fix }];
        }
        earlier.push({ subject, coverage });
      }
    }
  },
};
