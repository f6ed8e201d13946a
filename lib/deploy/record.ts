// What a project has made. Each namespace holds its own part and names the others, so no right beyond them is needed.
import { z } from 'zod';
import { type Dictionary, stableJson } from '../model/data';
import { digestOf } from '../model/digest';
import { refuse } from '../model/usage-error';
import { type Api, hasReason, unless } from './kube/api';
import { CONFIG_MAP, NAMESPACE } from './kube/kinds';
import { distinct, isKind, keyOf, type KubeObject, named } from './kube/objects';
import { inParallel } from './session';
import { readDocument, writeDocument } from './stored';

export const PROJECT_LABEL = 'spark-constructs/project';

/** Whose record it is. */
export interface Owner {
  readonly project: string;
  readonly environment: string;
}

const entrySchema = z.object({
  apiVersion: z.string(),
  kind: z.string(),
  name: z.string(),
  namespace: z.string().optional(),
  /** What the definition calls the thing that it is part of, such as `job demo/orders`. */
  title: z.string(),
  /** On a workload's main object: a digest of each prop, to name those that change. */
  props: z.record(z.string(), z.string()).optional(),
  /** On a one-off job: the version that has had its run. It outlasts the Job. */
  ran: z.string().optional(),
  /** On a stream's main object. */
  streams: z.boolean().optional(),
});
const partSchema = z.object({
  project: z.string(),
  environment: z.string(),
  namespaces: z.array(z.string()),
  entries: z.array(entrySchema),
});

export type Entry = z.infer<typeof entrySchema>;

export interface Part {
  readonly configMap: KubeObject;
  readonly content: z.infer<typeof partSchema>;
}

export function ownerText({ project, environment }: Owner): string {
  return `${project}/${environment}`;
}

export function objectOf(entry: Entry): KubeObject {
  return named(entry, entry.name, entry.namespace);
}

export function entryKey(entry: Entry): string {
  return keyOf(objectOf(entry));
}

/** Fit for a label and a name. A package's name, such as `@shop/etl`, need not be. */
function slugOf(project: string): string {
  const words = project.toLowerCase().match(/[a-z\d]+/g) ?? ['project'];
  const slug = words.join('-').slice(0, 50).replace(/-$/, '');
  return slug === project ? slug : `${slug}-${digestOf(project, 8)}`;
}

/** The parts of all of a project's records: anywhere if that may be asked, or else in these namespaces and those they name. */
export async function findParts(api: Api, project: string, namespaces: readonly string[]): Promise<Part[]> {
  const search = async (namespace?: string): Promise<Part[]> => {
    const { items } = await api.list({ ...CONFIG_MAP, namespace, labels: `${PROJECT_LABEL}=${slugOf(project)}` });
    return items.map((configMap) => ({ configMap, content: readDocument(configMap, partSchema) }));
  };
  const everywhere = await unless(['Forbidden'], search());
  if (everywhere) return everywhere;

  const parts = (await inParallel(distinct(namespaces), search)).flat();
  const searched = new Set(namespaces);
  // The context's namespace is only a guess, so it may be closed to the user.
  if (!searched.has(api.namespace)) parts.push(...((await unless(['Forbidden'], search(api.namespace))) ?? []));
  searched.add(api.namespace);
  // The list grows as it is read.
  for (const { content } of parts) {
    const others = content.namespaces.filter((namespace) => !searched.has(namespace));
    for (const namespace of others) searched.add(namespace);
    // A right that went with its namespace looks like any other that is missing.
    parts.push(...(await inParallel(others, async (namespace) => (await unless(['Forbidden'], search(namespace))) ?? [])).flat());
  }
  return parts;
}

/** One environment's record, as it was last read or written. */
export class ProjectRecord {
  readonly #parts: Map<string, Part>;

  constructor(
    private readonly api: Api,
    readonly owner: Owner,
    parts: readonly Part[],
  ) {
    const own = parts.filter(({ content }) => ownerText(content) === ownerText(owner));
    this.#parts = new Map(own.map((part) => [part.configMap.metadata.namespace ?? '', part]));
  }

  static async read(api: Api, owner: Owner, namespaces: readonly string[]): Promise<ProjectRecord> {
    return new ProjectRecord(api, owner, await findParts(api, owner.project, namespaces));
  }

  get namespaces(): string[] {
    return [...this.#parts.keys()].sort();
  }

  get entries(): Map<string, Entry> {
    return new Map([...this.#parts.values()].flatMap(({ content }) => content.entries.map((entry) => [entryKey(entry), entry])));
  }

  /** Whether this ConfigMap is a part of it. */
  holds({ metadata: { namespace = '', uid } }: KubeObject): boolean {
    return this.#parts.get(namespace)?.configMap.metadata.uid === uid;
  }

  /** The namespace whose part holds each entry. Those of no namespace go to the first. */
  #homesOf(entries: readonly Entry[]): Dictionary<Entry[]> {
    const ownHome = (entry: Entry): string | undefined => (isKind(entry, NAMESPACE) ? entry.name : entry.namespace);
    const first = distinct(entries.map(ownHome)).sort()[0] ?? this.api.namespace;
    const homes: Record<string, Entry[]> = Object.create(null) as Record<string, Entry[]>;
    const sorted = entries.map((entry) => ({ entry, key: entryKey(entry) })).sort((a, b) => (a.key < b.key ? -1 : 1));
    for (const { entry } of sorted) (homes[ownHome(entry) ?? first] ??= []).push(entry);
    return homes;
  }

  /** New parts are written first and empty ones removed last, so that no entry is ever in none. */
  async write(entries: readonly Entry[]): Promise<void> {
    const homes = this.#homesOf(entries);
    const namespaces = Object.keys(homes).sort();
    const write = (namespace: string): Promise<void> =>
      this.#writePart(namespace, { ...this.owner, namespaces, entries: homes[namespace] ?? [] });
    await inParallel(namespaces.slice(0, 1), write);
    await inParallel(namespaces.slice(1), write);
    for (const [namespace, { configMap }] of this.#parts) {
      if (namespace in homes) continue;
      await this.api.remove(configMap);
      this.#parts.delete(namespace);
    }
  }

  async #writePart(namespace: string, content: Part['content']): Promise<void> {
    const current = this.#parts.get(namespace);
    if (current && stableJson(current.content) === stableJson(content)) return;
    const slug = slugOf(this.owner.project);
    const metadata = { name: `spark-constructs.${slug}.${this.owner.environment}`, namespace, labels: { [PROJECT_LABEL]: slug } };
    try {
      const configMap = await writeDocument(this.api, { ...CONFIG_MAP, metadata }, current?.configMap, content);
      this.#parts.set(namespace, { configMap, content });
    } catch (error) {
      if (!hasReason(error, 'Conflict', 'AlreadyExists')) throw error;
      refuse(`Another command has changed the record in namespace ${namespace}. Nothing is lost.`, 'run this one again.');
    }
  }
}
