import { readFileSync } from 'node:fs';
import type { Sandbox } from './sandbox';
import { settings } from './settings';

export const needsAuditLog: [unknown, string] = [settings.auditLog, 'SPARK_TEST_AUDIT_LOG is not set'];

/** The audit log's events for the accounts of a namespace. */
export function auditEventsOf({ name }: Sandbox): any[] {
  return readFileSync(settings.auditLog!, 'utf8')
    .split('\n')
    .filter((line) => line.includes(`"username":"system:serviceaccount:${name}:`))
    .map((line) => JSON.parse(line))
    .filter(({ objectRef }) => objectRef);
}

export const isDenied = (event: any) => event.annotations?.['authorization.k8s.io/decision'] === 'forbid';

/** What the accounts of a namespace asked of the API server, each as `verb resource`. */
export function requestsFrom(sandbox: Sandbox): { allowed: string[]; denied: string[] } {
  const events = auditEventsOf(sandbox);
  const list = (denied: boolean) => [
    ...new Set(
      events.filter((event) => isDenied(event) === denied).map(({ verb, objectRef }) => `${verb} ${objectRef.resource}`),
    ),
  ];
  return { allowed: list(false), denied: list(true) };
}
