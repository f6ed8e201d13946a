import type { WorkloadDefaults } from 'spark-constructs';
import { findingsOf } from '../../support/synth';
import { Sandbox } from './sandbox';
import { settings } from './settings';

/** Text that a shell, JAAS, XML, a URL or Kubernetes might rewrite. */
export const PASSWORD = 'hunter2 & "$(HOME)" ${x} <\\> @:/%';
export const LOGIN = { user: 'etl', password: { secret: 'login', key: 'password' } };
export const MIRRORS = { maven: settings.mavenMirror, python: settings.pythonIndex };
export const STORAGE = {
  s3: { endpoint: settings.s3Endpoint, credentials: { accessKey: { secret: 'login', key: 'user' }, secretKey: LOGIN.password } },
};

/** A namespace at `restricted` under a quota, with the Secret `login`. */
export function projectSandbox(defaults: WorkloadDefaults = {}): Sandbox {
  const sandbox = new Sandbox({ quota: { cpu: 2, memory: '8Gi' }, defaults: { mirrors: MIRRORS, ...defaults } });
  sandbox.apply();
  sandbox.create({
    apiVersion: 'v1',
    kind: 'Secret',
    metadata: { name: 'login' },
    stringData: { user: 'etl', password: PASSWORD },
  });
  return sandbox;
}

/** Applies a definition that has no findings. */
export function deploy(sandbox: Sandbox, define: (team: any) => unknown): void {
  expect(findingsOf((chart) => define(sandbox.scope(chart)))).toEqual([]);
  sandbox.apply(define);
}

/** All that the namespace's containers have printed. */
export function everyLog(sandbox: Sandbox): string {
  return sandbox
    .items('pods')
    .map(({ metadata }) => sandbox.kubectl(['logs', metadata.name, '--all-containers']))
    .join('\n');
}

/** The cells of each row that a SQL job has printed. */
export function rowsIn(log: string): string[][] {
  return [...log.matchAll(/^\|(.*)\|$/gm)].map(([, row]) => row!.split('|').map((cell) => cell.trim()));
}
