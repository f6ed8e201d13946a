import { type Api, unless } from '../../kube/api';
import { CONFIG_MAP } from '../../kube/kinds';
import { describeObject, isKind, type KubeObject, named, workloadOf } from '../../kube/objects';
import { categoryOf } from '../../kube/run-kinds';
import { CRON_WORKFLOW, WORKFLOW_TEMPLATE } from '../../kube/workflow';
import { distinct, valueAt } from '../../model/data';
import { referencesOf } from '../state/references';
import type { Explanation } from './evidence';

/** Finds a schedule whose ConfigMaps lack its code, as after a failed apply. It would look healthy until its next run. */
export async function missingCode(api: Api, main: KubeObject): Promise<Explanation | undefined> {
  if (categoryOf(main) !== 'schedule') return undefined;
  const { name, namespace } = main.metadata;
  const source = isKind(main, CRON_WORKFLOW)
    ? await unless(['Forbidden'], api.get(named(WORKFLOW_TEMPLATE, name, namespace)))
    : main;
  const mounted = (source ? referencesOf(source) : []).filter(({ kind, keys }) => kind === CONFIG_MAP.kind && keys);
  const names = distinct(mounted.map((reference) => reference.name));
  const found = await unless(['Forbidden'], api.getAll(names.map((one) => named(CONFIG_MAP, one, namespace))));
  const evidence = (found ?? [])
    .filter((configMap) => workloadOf(configMap) !== undefined)
    .flatMap((configMap) =>
      mounted
        .flatMap((reference) => (reference.name === configMap.metadata.name ? (reference.keys ?? []) : []))
        .filter((key) => valueAt(configMap, ['data', key]) === undefined)
        .map((key) => `${describeObject(configMap)} has no key ${key}`),
    );
  if (evidence.length === 0) return undefined;
  return {
    cause: 'code-missing',
    message: "the schedule's next run will fail, because its ConfigMaps hold another version of the code.",
    evidence: distinct(evidence),
    fix: 'deploy the workload again.',
  };
}
