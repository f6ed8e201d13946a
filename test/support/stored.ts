import { App } from 'cdk8s';
import { createHash } from 'node:crypto';
import { registered } from './pulumi';
import { chartOf, type Define, quietly } from './synth';

export type Named = [name: string, define: Define][];

export function objectsOf(define: Define): any[] {
  return quietly(() => JSON.parse(JSON.stringify(App.of(chartOf(define)).charts.flatMap((chart) => chart.toJson()))));
}

export const identify = ({ apiVersion, kind, metadata }: any) =>
  `${apiVersion} ${kind} ${metadata.namespace ?? ''}/${metadata.name}`;
export const sorted = (objects: any[]) => objects.sort((a, b) => (identify(a) < identify(b) ? -1 : 1));

/** Of the part of an object whose change means another run. */
export function runDigest({ kind, spec }: any): string | undefined {
  if (!/^(Job|StatefulSet|SparkApplication)$/.test(kind)) return undefined;
  const run = kind === 'SparkApplication' ? spec : spec.template;
  return createHash('sha256').update(JSON.stringify(run)).digest('hex').slice(0, 12);
}

/** The lines of api/objects.txt. */
export function objectLines(definitions: Named): string[] {
  const describeObject = (object: any) => {
    const selector = object.spec?.selector ?? object.spec?.podSelector;
    const digest = runDigest(object);
    return [identify(object), selector && JSON.stringify(selector), digest && `run=${digest}`].filter(Boolean).join(' ');
  };
  return definitions.flatMap(([name, define]) => sorted(objectsOf(define)).map((object) => `${name}: ${describeObject(object)}`));
}

/** The lines of api/urns.txt. */
export async function urnLines(definitions: Named): Promise<string[]> {
  const lines: string[] = [];
  for (const [name, define] of definitions)
    lines.push(...(await registered(define)).map(({ urn }) => `${name}: ${urn.split('::project::')[1]}`).sort());
  return lines;
}
