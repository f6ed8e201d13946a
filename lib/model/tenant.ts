// The names of the objects that `access` and `isolation` make. Clusters hold them, so they must never change.

/** From the fewest rights to the most. Each group has the rights of those before it. */
export const ACCESS_GROUPS = ['viewers', 'developers', 'deployers'] as const;
export type AccessGroup = (typeof ACCESS_GROUPS)[number];

/** The name of a group's Role, and of its RoleBinding. */
export function accessName(group: AccessGroup): string {
  return `spark-constructs.${group}`;
}

/** The name of the NetworkPolicy that selects every pod of an isolated namespace. */
export const ISOLATION_NAME = 'spark-constructs.isolation';

export interface Named {
  readonly kind: string;
  readonly metadata: { readonly name?: string };
}

export function isIsolation({ kind, metadata }: Named): boolean {
  return kind === 'NetworkPolicy' && metadata.name === ISOLATION_NAME;
}

/** Whether the object is a Role or a RoleBinding of a namespace's `access`. */
export function isTeamAccess({ kind, metadata }: Named): boolean {
  return ['Role', 'RoleBinding'].includes(kind) && ACCESS_GROUPS.some((group) => accessName(group) === metadata.name);
}
