// Implements `Api` with requests to the Kubernetes REST API.
import { type Dictionary, sortedEntries } from '../model/data';
import {
  type Api,
  ApiError,
  FIELD_MANAGER,
  type LogOptions,
  type ObjectList,
  type PatchOptions,
  type Query,
  type RemoveOptions,
  TRANSIENT,
  unless,
  UNREACHABLE,
  type WatchEvent,
  type WriteOptions,
} from './api';
import { inParallel } from './concurrency';
import { type Exec, exec, execInTerminal, type Forward, forward } from './exec';
import { builtInResource, CRD, type Resource, SECRET } from './kinds';
import { groupOf, isKind, type Kind, type KubeObject } from './objects';
import type { Pod } from './pods';
import type { HttpRequest } from './proxy';
import type { Requests } from './requests';

const WRITING = { fieldManager: FIELD_MANAGER, fieldValidation: 'Strict' };
const WATCH_SECONDS = 300;

/** An entry of the API server's list of the kinds in one group and version. */
interface DiscoveredResource {
  readonly name: string;
  readonly kind: string;
  readonly namespaced: boolean;
}

function withQuery(path: string, query: Dictionary<string | number | boolean | undefined>): string {
  return `${path}?${new URLSearchParams(sortedEntries(query).map(([key, value]): [string, string] => [key, String(value)]))}`;
}

function writing(path: string, { dryRun }: WriteOptions, more: Dictionary<boolean> = {}): string {
  return withQuery(path, { ...WRITING, dryRun: dryRun ? 'All' : undefined, ...more });
}

/** The API server reads an applied object as YAML, which refuses or changes these characters unless they are escaped. */
function asYaml(object: KubeObject): string {
  const escaped = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return JSON.stringify(object).replace(/[\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]/g, escaped);
}

/** Removes the values of Secrets from an error message, because the API server quotes what it rejects. */
function withoutSecrets(message: string, objects: readonly KubeObject[]): string {
  const maps = objects.filter((object) => isKind(object, SECRET)).flatMap(({ data, stringData }) => [data, stringData]);
  const values = maps.flatMap((map) => Object.values(map ?? {}).map(String)).filter((value) => value !== '');
  const forms = values.flatMap((value) => [value, JSON.stringify(value).slice(1, -1), Buffer.from(value).toString('base64')]);
  return forms.sort((a, b) => b.length - a.length).reduce((text, form) => text.replaceAll(form, '[secret]'), message);
}

export class Client implements Api {
  readonly #served = new Map<string, Promise<readonly DiscoveredResource[]>>();

  constructor(
    readonly context: string,
    readonly namespace: string,
    private readonly requests: Requests,
    /** The options that point kubectl at the same context. */
    private readonly flags: readonly string[] = [],
    readonly clusterFlags: readonly string[] = [],
  ) {}

  async resourceOf(kind: Kind): Promise<Resource | undefined> {
    const builtIn = builtInResource(kind);
    if (builtIn) return builtIn;
    const { apiVersion } = kind;
    if (!this.#served.has(apiVersion)) this.#served.set(apiVersion, this.#discover(kind));
    const served = await this.#served.get(apiVersion)?.catch((error: unknown) => {
      this.#served.delete(apiVersion);
      throw error;
    });
    const found = served?.find((other) => other.kind === kind.kind && !other.name.includes('/'));
    return found && { plural: found.name, isNamespaced: found.namespaced };
  }

  async get(object: KubeObject): Promise<KubeObject | undefined> {
    if ((await this.resourceOf(object)) === undefined) return undefined;
    return unless(['NotFound'], this.#send<KubeObject>('GET', await this.#pathOf(object)));
  }

  async getAll(objects: readonly KubeObject[]): Promise<KubeObject[]> {
    return (await inParallel(objects, (object) => this.get(object))).filter((found) => found !== undefined);
  }

  async list<T extends KubeObject>(query: Query): Promise<ObjectList<T>> {
    if ((await this.resourceOf(query)) === undefined) return { items: [], version: '' };
    const { apiVersion, kind } = query;
    const list = await this.#send<{ items: T[] | null; metadata: { resourceVersion: string } }>(
      'GET',
      await this.#selecting(query),
    );
    return { items: (list.items ?? []).map((item) => ({ ...item, apiVersion, kind })), version: list.metadata.resourceVersion };
  }

  async create(object: KubeObject, options: WriteOptions = {}): Promise<KubeObject> {
    return this.#send('POST', writing(await this.#collectionOf(object, object.metadata.namespace), options), object);
  }

  async replace(object: KubeObject): Promise<KubeObject> {
    return this.#send('PUT', writing(await this.#pathOf(object), {}), object);
  }

  async patch(object: KubeObject, patch: Dictionary, { subresource, dryRun }: PatchOptions = {}): Promise<KubeObject> {
    const target = `${await this.#pathOf(object)}${subresource === undefined ? '' : `/${subresource}`}`;
    const path = withQuery(target, { fieldManager: FIELD_MANAGER, dryRun: dryRun ? 'All' : undefined });
    return this.requests.json({
      method: 'PATCH',
      path,
      body: JSON.stringify(patch),
      contentType: 'application/merge-patch+json',
    });
  }

  async apply(objects: readonly KubeObject[], options: WriteOptions = {}): Promise<void> {
    const refusals: ApiError[] = [];
    for (const object of objects) {
      try {
        const path = writing(await this.#pathOf(object), options, { force: true });
        await this.requests.json({ method: 'PATCH', path, body: asYaml(object), contentType: 'application/apply-patch+yaml' });
      } catch (error) {
        if (!(error instanceof ApiError) || [UNREACHABLE, TRANSIENT].includes(error.reason)) throw error;
        refusals.push(error);
      }
    }
    // A new CRD adds a kind, so the cached discovery results are out of date.
    if (!options.dryRun && objects.some((object) => isKind(object, CRD))) this.#served.clear();
    const [first] = refusals;
    if (first) throw new ApiError(first.reason, withoutSecrets(refusals.map(({ message }) => message).join('\n'), objects));
  }

  async remove(object: KubeObject, { propagation = 'Background', dryRun }: RemoveOptions = {}): Promise<void> {
    const options = {
      apiVersion: 'v1',
      kind: 'DeleteOptions',
      propagationPolicy: propagation,
      preconditions: { uid: object.metadata.uid },
      dryRun: dryRun ? ['All'] : undefined,
    };
    await unless(['NotFound', 'Conflict'], this.#send('DELETE', await this.#pathOf(object), options));
  }

  async *watch<T extends KubeObject>(query: Query, version: string, signal: AbortSignal): AsyncIterable<WatchEvent<T>> {
    const path = await this.#selecting(query, { watch: true, resourceVersion: version, timeoutSeconds: WATCH_SECONDS });
    for await (const line of this.requests.lines(path, signal)) yield JSON.parse(line) as WatchEvent<T>;
  }

  async *log(pod: KubeObject, options: LogOptions, signal?: AbortSignal): AsyncIterable<string> {
    yield* this.requests.lines(withQuery(`${await this.#pathOf(pod)}/log`, { ...options, timestamps: true }), signal);
  }

  exec(pod: Pod, command: readonly string[]): Exec {
    return exec(this.flags, pod, command);
  }

  execInTerminal(pod: Pod, command: readonly string[]): Promise<number> {
    return execInTerminal(this.flags, pod, command);
  }

  forward(currentPod: () => Promise<Pod | undefined>, port: number, localPort = 0): Promise<Forward> {
    return forward(this.flags, currentPod, port, localPort);
  }

  close(): void {
    this.requests.close();
  }

  #send<T>(method: HttpRequest['method'], path: string, body?: object): Promise<T> {
    return this.requests.json({ method, path, body: body && JSON.stringify(body) });
  }

  async #discover(kind: Kind): Promise<readonly DiscoveredResource[]> {
    return (
      (await unless(['NotFound'], this.#send<{ resources: DiscoveredResource[] }>('GET', this.#rootOf(kind))))?.resources ?? []
    );
  }

  async #resource(kind: Kind): Promise<Resource> {
    const resource = await this.resourceOf(kind);
    if (resource === undefined) throw new ApiError('NotFound', `the cluster has no kind ${kind.kind} in ${kind.apiVersion}`);
    return resource;
  }

  #rootOf(kind: Kind): string {
    return `/${groupOf(kind) === '' ? 'api' : 'apis'}/${kind.apiVersion}`;
  }

  async #collectionOf(kind: Kind, namespace: string | undefined): Promise<string> {
    const scope = namespace === undefined ? '' : `/namespaces/${encodeURIComponent(namespace)}`;
    return `${this.#rootOf(kind)}${scope}/${(await this.#resource(kind)).plural}`;
  }

  async #pathOf(object: KubeObject): Promise<string> {
    return `${await this.#collectionOf(object, object.metadata.namespace)}/${encodeURIComponent(object.metadata.name)}`;
  }

  async #selecting(query: Query, more: Dictionary<string | number | boolean> = {}): Promise<string> {
    const path = await this.#collectionOf(query, query.namespace);
    return withQuery(path, { labelSelector: query.labels, fieldSelector: query.fields, ...more });
  }
}
