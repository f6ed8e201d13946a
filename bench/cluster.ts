import { App, Chart } from 'cdk8s';
import { execFileSync } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { SparkJob, type SparkJobProps, SparkNamespace } from 'spark-constructs';
import { podResources } from '../lib/spark/resources';
import { median } from './measure';

const ROUNDS = 3;
const executor = { cpuRequest: '250m', instances: 1 };

/** The first is what the others are compared with. */
const VARIANTS: Readonly<Record<string, Partial<SparkJobProps>>> = {
  Kubeflow: { backend: 'kubeflow', executor },
  Native: { executor },
  '`singlePod`': { singlePod: true },
  '`singlePod` with one requirement': { singlePod: true, dependencies: { pip: ['mmh3==5.2.0'] } },
  '`singlePod` with Iceberg and PostgreSQL': { singlePod: true, connectors: { iceberg: true, postgres: true } },
};

function kubectl(args: string[], input?: string): string {
  return execFileSync('kubectl', args, { input, encoding: 'utf8' });
}

function manifests(namespace: string, props: Partial<SparkJobProps>): string {
  const app = new App();
  new SparkJob(new SparkNamespace(new Chart(app, 'spark'), namespace), 'pi', {
    image: process.env.SPARK_TEST_IMAGE ?? 'apache/spark:4.0.4',
    main: { python: 'local:///opt/spark/examples/src/main/python/pi.py' },
    driver: { cpuRequest: '250m' },
    mirrors: { maven: process.env.SPARK_TEST_MAVEN_MIRROR, python: process.env.SPARK_TEST_PYTHON_INDEX },
    ...props,
  });
  return app.synthYaml();
}

/** From `kubectl apply` until the driver's pod has succeeded, and the most memory that the namespace's pods requested. */
async function runJob(name: string, props: Partial<SparkJobProps>): Promise<{ seconds: number; mib: number }> {
  const namespace = `spark-bench-${Date.now().toString(36)}`;
  const yaml = manifests(namespace, props);
  const start = performance.now();
  let mib = 0;
  try {
    kubectl(['apply', '-f', '-'], yaml);
    while (performance.now() - start < 300_000) {
      await sleep(250);
      const { items } = JSON.parse(kubectl(['get', '--raw', `/api/v1/namespaces/${namespace}/pods`])) as {
        items: { metadata: { labels: Record<string, string> }; status: { phase: string } }[];
      };
      mib = Math.max(mib, items.reduce((sum, pod) => sum + (podResources(pod).requests.memory ?? 0), 0) / 2 ** 20);
      const phase = items.find(({ metadata }) => metadata.labels['spark-role'] === 'driver')?.status.phase;
      if (phase === 'Succeeded') return { seconds: (performance.now() - start) / 1000, mib };
      if (phase === 'Failed') break;
    }
    throw new Error(`The job did not succeed as ${name}.`);
  } finally {
    kubectl(['delete', 'namespace', namespace, '--wait=false']);
  }
}

/** examples/pi.ts in each variant. The Kubeflow operator must watch every namespace. */
export async function onCluster(): Promise<void> {
  if (process.env.KUBECONFIG === undefined)
    throw new Error('This benchmark runs jobs on the cluster that KUBECONFIG names. Set it.');
  const variants = Object.entries(VARIANTS).map(([name, props]) => ({ name, props, times: [] as number[], mib: 0 }));
  for (let round = 0; round < ROUNDS; round++) {
    for (const variant of variants) {
      const { seconds, mib } = await runJob(variant.name, variant.props);
      variant.times.push(seconds);
      variant.mib = mib;
    }
  }
  const rows = variants.map(({ name, times, mib }) => {
    const range = `${Math.min(...times).toFixed(1)} to ${Math.max(...times).toFixed(1)}`;
    const ratio = median(times) / median(variants[0]?.times ?? []);
    return `| ${name} | ${median(times).toFixed(1)} s (${range}) | ${ratio.toFixed(2)} | ${mib} MiB |`;
  });
  const head = ['| Variant | Apply to result | ÷ Kubeflow | Memory reserved |', '|---|---|---|---|'];
  process.stdout.write(`${[...head, ...rows].join('\n')}\n\n`);
}
