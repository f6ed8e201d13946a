// The interface through which the commands reach a Kubernetes API server, and its errors. client.ts implements it.
import type { Dictionary } from '../model/data';
import type { Exec, Forward } from './exec';
import type { Resource } from './kinds';
import type { Kind, KubeObject } from './objects';
import type { Pod } from './pods';

/** The field manager under which the commands write to objects. */
export const FIELD_MANAGER = 'spark-constructs';

/** The reason of an ApiError when the API server gave no answer. Most reasons are the server's own, such as `NotFound`. */
export const UNREACHABLE = 'Unreachable';

/** The reason of an ApiError for a failure that is worth retrying, such as a change of etcd's leader. */
export const TRANSIENT = 'Transient';

export class ApiError extends Error {
  constructor(
    readonly reason: string,
    message: string,
  ) {
    super(message);
  }
}

export function hasReason(error: unknown, ...reasons: string[]): error is ApiError {
  return error instanceof ApiError && reasons.includes(error.reason);
}

/** Awaits a request, and returns undefined if it fails for one of these reasons. */
export async function unless<T>(reasons: readonly string[], request: Promise<T>): Promise<T | undefined> {
  try {
    return await request;
  } catch (error) {
    if (hasReason(error, ...reasons)) return undefined;
    throw error;
  }
}

/** Whether a ResourceQuota is all that refused a request. The API server gives that no reason of its own. */
export function exceedsQuota(error: unknown): boolean {
  return hasReason(error, 'Forbidden') && error.message.split('\n').every((line) => line.includes('exceeded quota'));
}

export interface WriteOptions {
  /** The server checks the request as it would a real one, and stores nothing. */
  readonly dryRun?: boolean;
}

export interface PatchOptions extends WriteOptions {
  readonly subresource?: 'status';
}

export interface RemoveOptions extends WriteOptions {
  readonly propagation?: 'Foreground' | 'Background';
}

export interface Query extends Kind {
  /** If it is unset, the query covers every namespace. */
  readonly namespace?: string;
  readonly labels?: string;
  readonly fields?: string;
}

export interface ObjectList<T> {
  readonly items: readonly T[];
  /** The list's resourceVersion, from which a watch can continue. */
  readonly version: string;
}

export interface WatchEvent<T> {
  readonly type: string;
  readonly object: T;
}

export interface LogOptions {
  readonly container: string;
  readonly follow?: boolean;
  readonly previous?: boolean;
  readonly sinceTime?: string;
  readonly tailLines?: number;
}

/** One cluster. Every method may throw an ApiError. */
export interface Api {
  readonly context: string;
  /** What the user must add to kubectl or to one of our commands to reach this cluster, quoted for a shell. */
  readonly clusterFlags: readonly string[];
  /** The namespace for objects that name none. */
  readonly namespace: string;
  /** Returns undefined for a kind that the cluster lacks. */
  resourceOf(kind: Kind): Promise<Resource | undefined>;
  get(object: KubeObject): Promise<KubeObject | undefined>;
  /** Returns those of the objects that exist. */
  getAll(objects: readonly KubeObject[]): Promise<KubeObject[]>;
  /** Returns an empty list for a kind that the cluster lacks. */
  list<T extends KubeObject = KubeObject>(query: Query): Promise<ObjectList<T>>;
  create(object: KubeObject, options?: WriteOptions): Promise<KubeObject>;
  /** Fails with `Conflict` unless the object's resourceVersion is the current one. */
  replace(object: KubeObject): Promise<KubeObject>;
  /** Sends a JSON merge patch. */
  patch(object: KubeObject, patch: Dictionary, options?: PatchOptions): Promise<KubeObject>;
  /** Applies the objects server-side, in order. It tries them all, and then throws one error with every refusal. */
  apply(objects: readonly KubeObject[], options?: WriteOptions): Promise<void>;
  /** Does nothing if the object has gone, or another has taken its name. */
  remove(object: KubeObject, options?: RemoveOptions): Promise<void>;
  watch<T extends KubeObject>(query: Query, version: string, signal: AbortSignal): AsyncIterable<WatchEvent<T>>;
  /** Each line starts with its time and a space. */
  log(pod: KubeObject, options: LogOptions, signal?: AbortSignal): AsyncIterable<string>;
  /** Runs a command in the pod's main container. */
  exec(pod: Pod, command: readonly string[]): Exec;
  /** The same with the user's terminal. Returns the command's exit status. */
  execInTerminal(pod: Pod, command: readonly string[]): Promise<number>;
  /** Opens a port on loopback that leads to whichever pod is current when a client connects. The caller closes it. */
  forward(currentPod: () => Promise<Pod | undefined>, port: number, localPort?: number): Promise<Forward>;
  /** Ends the connection, and with it any request that is under way. */
  close(): void;
}
