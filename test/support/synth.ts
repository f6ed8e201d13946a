import { App, Chart, type ChartProps } from 'cdk8s';
import type { Construct } from 'constructs';
import { parse as parseProperties } from 'dot-properties';
import { type Finding, findings, SparkJob, type SparkJobProps, SparkNamespace, type SparkNamespaceProps } from 'spark-constructs';
import { parse as parseYaml } from 'yaml';

export type Define = (scope: Construct) => unknown;

export const IMAGE = 'apache/spark:4.0.4';
export const JVM_MAIN = { jar: 'local:///opt/jobs/etl.jar', class: 'com.example.Sales' };
export const PYTHON_MAIN = { python: 'local:///opt/jobs/etl.py' };

export function chartOf(define: Define, props?: ChartProps): Chart {
  const chart = new Chart(new App(), 'spark', props);
  define(chart);
  return chart;
}

/** Runs without printing warnings. */
export function quietly<T>(action: () => T): T {
  const { write } = process.stderr;
  process.stderr.write = () => true;
  try {
    return action();
  } finally {
    process.stderr.write = write;
  }
}

/** The objects of a definition. Throws its errors. */
export function synth(define: Define, props?: ChartProps): any[] {
  return quietly(() => JSON.parse(JSON.stringify(chartOf(define, props).toJson())));
}

export function synthYaml(define: Define): string {
  return quietly(() => App.of(chartOf(define)).synthYaml());
}

export function findingsOf(define: Define): Finding[] {
  return findings(chartOf(define));
}

/** A definition of one job named `etl`, in the namespace `team` if that is given. Takes bad props too. */
export function job(props: Partial<SparkJobProps> | Record<string, unknown> = {}, namespace?: SparkNamespaceProps): Define {
  return (scope) =>
    new SparkJob(namespace ? new SparkNamespace(scope, 'team', namespace) : scope, 'etl', {
      image: IMAGE,
      main: JVM_MAIN,
      ...props,
    } as SparkJobProps);
}

/** The one object of a kind. */
export function only(objects: any[], kind: string): any {
  const found = objects.filter((object) => object.kind === kind);
  if (found.length !== 1)
    throw new Error(`Expected one ${kind}, found ${found.length} among ${objects.map((object) => object.kind).join(', ')}.`);
  return found[0];
}

/** The `--conf` settings in a list of arguments. */
export function confOf(args: readonly string[]): Record<string, string> {
  const settings = args.filter((_, index) => args[index - 1] === '--conf');
  return Object.fromEntries(
    settings.map((setting) => [setting.slice(0, setting.indexOf('=')), setting.slice(setting.indexOf('=') + 1)]),
  );
}

/** The settings of the spark-submit in a pod's first container: those in its file, and those in its arguments. */
export function confOfPod({ metadata, spec }: any): Record<string, string> {
  const inFile = parseProperties(metadata?.annotations?.['spark-constructs/settings'] ?? '') as Record<string, string>;
  return { ...inFile, ...confOf(spec.containers[0].args ?? []) };
}

/** A pod template that is embedded in a string, as JSON or as YAML. */
export function embedded(text: string): any {
  return text.startsWith('{') ? JSON.parse(text) : parseYaml(text);
}

/** The parts of a native client-mode workload. */
export function nativeParts(define: Define) {
  const objects = synth(define);
  const main = objects.findLast(({ kind }) => ['Job', 'CronJob', 'StatefulSet'].includes(kind));
  const driver = (main.spec.jobTemplate ?? main).spec.template;
  const container = driver.spec.containers[0];
  return {
    objects,
    main,
    driver,
    container,
    conf: confOfPod(driver),
    executor: embedded(driver.metadata.annotations['spark-constructs/executor']),
  };
}
