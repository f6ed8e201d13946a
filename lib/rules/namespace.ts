// Rules for a namespace as a construct: the names of the objects in it, and the cdk8s objects that users put in it.
import { append, type Dictionary } from '../model/data';
import { editionOf } from '../model/editions';
import type { Manifest } from '../model/manifest';
import { listed, say } from '../model/wording';
import { areTogether } from './membership';
import { EDITION_CAUTION, type Place, type Rule, type RuleProblem, type Subject } from './rule';

/** What happens to an object that Kubernetes makes itself, by its kind and name, if the definition takes it over. */
const BUILT_IN: Dictionary<string> = {
  'ServiceAccount/default':
    "every pod of the namespace that names no account runs as it, and would get this workload's rights and cloud identity",
  'Service/kubernetes/default': 'it is how pods reach the API server',
  'ConfigMap/kube-root-ca.crt': "it holds the API server's certificate",
};
const SYSTEM_NAMESPACE = /^(default|kube-(system|public|node-lease))$/;

function idOf({ apiVersion, kind, metadata: { name, namespace } }: Manifest): string {
  return `${apiVersion.replace(/\/?[^/]*$/, '')}/${kind}/${namespace}/${name}`;
}

function builtInClash({ kind, metadata: { name, namespace } }: Manifest): RuleProblem | undefined {
  if (kind === 'Namespace' && SYSTEM_NAMESPACE.test(name)) {
    const message = `the namespace "${name}" belongs to Kubernetes, and its Pod Security level would apply to every pod there.`;
    return { severity: 'warning', message, fix: 'set existing: true, or choose another name.', at: ['name'] };
  }
  const why = BUILT_IN[`${kind}/${name}`] ?? BUILT_IN[`${kind}/${name}/${namespace}`];
  if (why === undefined) return undefined;
  return { message: `Kubernetes has its own ${kind} "${name}": ${why}.`, fix: 'choose another name.', at: ['name'] };
}

function refusesClashes({ workload, server, pipeline, policy }: Subject): boolean {
  const owners = [workload ?? server, ...(pipeline?.steps.values() ?? [])];
  return [policy, ...owners.map((owner) => owner?.props)].some((one) => one && editionOf(one).refusesNameClashes);
}

export const nameClash: Rule = {
  id: 'name-clash',
  severity: 'error',
  stillRuns: true,
  summary:
    'Two objects have the same name, so one would overwrite the other. The other object is built into Kubernetes (such as the ServiceAccount `default`), is a cdk8s object of your own, or is in another chart of the environment. A warning in edition 1.',
  *acrossSubjects(subjects, userObjects) {
    const makers = new Map<string, Place[]>();
    for (const object of userObjects) append(makers, idOf(object.manifest), object);
    const isUsers = new Set<Place>(userObjects);
    for (const subject of subjects) {
      let problem: RuleProblem | undefined;
      for (const object of subject.objects ?? []) {
        const id = idOf(object);
        // `duplicate-name` reports two of the library's constructs in one chart.
        const other = makers
          .get(id)
          ?.find((one) => areTogether(one, subject) && (isUsers.has(one) || one.chart !== subject.chart));
        if (subject.cluster !== undefined) append(makers, id, subject);
        problem ??= builtInClash(object);
        problem ??= other && {
          message: say`the ${object.kind} "${object.metadata.name}" is also defined by ${{ construct: other.path }}, so one overwrites the other.`,
          fix: object.kind === 'Namespace' ? 'set existing: true on the SparkNamespace.' : 'give one of them another name.',
          at: ['name'],
        };
      }
      if (problem) yield [subject, { severity: refusesClashes(subject) ? 'error' : 'warning', ...problem }];
    }
  },
};

/** Nothing tells the scope of a custom resource, which may rightly have no namespace. */
function isBuiltInKind({ apiVersion }: Manifest): boolean {
  return /^([a-z]+\/|[\w.]+\.k8s\.io\/)?v\w+$/.test(apiVersion) && !apiVersion.startsWith('sparkoperator.');
}

export const objectOutsideNamespace: Rule = {
  id: 'object-outside-namespace',
  severity: 'warning',
  summary:
    "A cdk8s object is defined inside a `SparkNamespace` and names no namespace, so it goes to the chart's namespace or to kubectl's current namespace. Edition 2 puts it in the `SparkNamespace`.",
  *acrossSubjects(subjects, userObjects) {
    const namespaces = new Map(subjects.flatMap((subject) => (subject.policy ? [[subject.policy, subject]] : [])));
    for (const { manifest, around, path } of userObjects) {
      const subject = around && namespaces.get(around);
      const { namespace } = manifest.metadata;
      if (!subject || namespace === around.name || !isBuiltInKind(manifest)) continue;
      const where = namespace === undefined ? 'whichever namespace is current where it is applied' : `"${namespace}"`;
      yield [
        subject,
        {
          message: say`the ${manifest.kind} ${{ construct: path }} is defined inside this namespace, but goes to ${where}.`,
          fix: `give it metadata: { namespace: '${around.name}' }, or set edition: 2 in this namespace's defaults. ${EDITION_CAUTION}`,
        },
      ];
    }
  },
};

export const strayNamespaceMetadata: Rule = {
  id: 'stray-namespace-metadata',
  severity: 'warning',
  summary:
    'A label or an annotation was added to `ApiObject.of(namespace)`, which in edition 1 is the quota or the LimitRange. In edition 2 it is the Namespace.',
  *acrossSubjects(subjects) {
    for (const subject of subjects) {
      if (subject.strayMetadata === undefined) continue;
      const { kind, keys } = subject.strayMetadata;
      const named = listed(keys.map((key) => `"${key}"`));
      const message = `the label or annotation ${named} went to the ${kind} and not to the Namespace, because ApiObject.of() returns the ${kind} here.`;
      const fix = `use the namespace's labels or annotations, or set edition: 2 in its defaults. ${EDITION_CAUTION}`;
      yield [subject, { message, fix }];
    }
  },
};
