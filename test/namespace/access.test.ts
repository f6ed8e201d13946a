import { ApiObject, App } from 'cdk8s';
import { Secret } from 'cdk8s-plus-28';
import { SparkEnvironment, SparkJob, SparkNamespace } from 'spark-constructs';
import { RUN_KINDS, SCHEDULE_KINDS } from '../../lib/kube/run-kinds';
import { resourceOf } from '../../lib/model/manifest';
import { CONTAINER, pipeline } from '../pipeline/support';
import { connect, finds, history, stream } from '../rules/support';
import { type Define, IMAGE, job, JVM_MAIN, synth } from '../support/synth';

const access = {
  viewers: [{ group: 'analysts' }],
  developers: [{ user: 'ana@example.com' }, { group: 'analysts' }],
  deployers: [{ serviceAccount: 'ci', namespace: 'ci' }, { serviceAccount: 'local' }],
};
const NAMESPACE = { access, quota: { cpu: 100 } };
const SCHEDULE = { schedule: { cron: '@daily' } };
const GROUPS = ['viewers', 'developers', 'deployers'];

const ofAccess = (objects: any[], kind: string) =>
  objects.filter((object) => object.kind === kind && object.metadata.name.startsWith('spark-constructs.'));
const rolesOf = (define: Define) => ofAccess(synth(define), 'Role');

/** All that a member of the group may do, each as `verb resource.group`. */
function rightsIn(objects: any[], group: string): string[] {
  const names = GROUPS.slice(0, GROUPS.indexOf(group) + 1).map((one) => `spark-constructs.${one}`);
  return ofAccess(objects, 'Role')
    .filter(({ metadata }) => names.includes(metadata.name))
    .flatMap(({ rules }) => rules.flatMap(rightsOfRule));
}

function rightsOfRule({ apiGroups: [group], resources: [resource], verbs }: any): string[] {
  return verbs.map((verb: string) => `${verb} ${resource}${group && `.${group}`}`);
}

const withMore =
  (more: (team: SparkNamespace) => unknown, props: object = {}): Define =>
  (scope) => {
    const team = new SparkNamespace(scope, 'team', { ...NAMESPACE, defaults: { edition: 2, image: IMAGE }, ...props });
    more(team);
  };

test('each binding lists its group and those after it, each member once', () => {
  const rbac = { apiGroup: 'rbac.authorization.k8s.io' };
  const ci = [
    { kind: 'ServiceAccount', name: 'ci', namespace: 'ci' },
    { kind: 'ServiceAccount', name: 'local', namespace: 'team' },
  ];
  const [ana, analysts] = [
    { ...rbac, kind: 'User', name: 'ana@example.com' },
    { ...rbac, kind: 'Group', name: 'analysts' },
  ];
  const bindings = ofAccess(synth(job({}, NAMESPACE)), 'RoleBinding');
  expect(bindings.map(({ roleRef, subjects }) => [roleRef.name, subjects])).toEqual([
    ['spark-constructs.viewers', [analysts, ana, ...ci]],
    ['spark-constructs.developers', [ana, analysts, ...ci]],
    ['spark-constructs.deployers', ci],
  ]);
});

test('a Role that nobody would have is not emitted', () => {
  const names = (groups: object) => rolesOf(job({}, { access: groups })).map(({ metadata }) => metadata.name);
  expect(names({ viewers: access.viewers, deployers: [] })).toEqual(['spark-constructs.viewers']);
  expect(names({})).toEqual([]);
});

test('viewers only read, and no Secret even if the namespace has one', () => {
  const objects = synth(withMore((team) => new Secret(team, 'login')));
  expect(
    rightsIn(objects, 'viewers').filter((right) => !/^(get|list|watch) /.test(right) || /secret|exec|forward/.test(right)),
  ).toEqual([]);
  expect(rightsIn(objects, 'developers')).toEqual(expect.arrayContaining(['create secrets', 'get secrets']));
  expect(rightsIn(synth(job({}, NAMESPACE)), 'deployers').filter((right) => /secrets/.test(right))).toEqual([]);
});

test("nobody may write what is the administrator's, even if a Role of the definition could", () => {
  const rules = [
    { apiGroups: [''], resources: ['resourcequotas'], verbs: ['patch'] },
    { apiGroups: ['*'], resources: ['*'], verbs: ['get'] },
    { apiGroups: ['rbac.authorization.k8s.io'], resources: ['roles'], verbs: ['escalate', 'update'] },
    { apiGroups: [''], resources: ['endpoints'], verbs: ['get'] },
  ];
  const role = { apiVersion: 'rbac.authorization.k8s.io/v1', kind: 'Role', metadata: { name: 'own' }, rules };
  const objects = synth(
    withMore((team) => new ApiObject(team, 'own', role), { isolation: true, limitRange: { max: { cpu: 8 } } }),
  );
  const rights = rightsIn(objects, 'deployers');
  const isRaising = (right: string) =>
    /^(?!get|list)\w+ (resourcequotas|limitranges|namespaces|networkpolicies)|^(update|escalate|bind) role|\*/.test(right);
  expect(rights.filter(isRaising)).toEqual([]);
  expect(rights).toContain('get endpoints');
  expect(rightsIn(objects, 'developers')).not.toContain('get endpoints');
});

test.each([
  ['a schedule in cluster mode', job({ ...SCHEDULE, deployMode: 'cluster' }, NAMESPACE)],
  ['shuffle claims', job({ shuffle: { type: 'pvc', storageClass: 'nvme', size: '1Gi' } }, NAMESPACE)],
  [
    'an Ingress, a policy and a budget',
    job({ edition: 2, ui: { ingress: { host: 'a.example.com' } }, networkPolicy: true, disruptionBudget: true }, NAMESPACE),
  ],
  ['a stream', stream({}, NAMESPACE)],
  ['a Connect server', connect({}, NAMESPACE)],
  ['a history server', history({}, NAMESPACE)],
])('%s leaves the Roles of an empty namespace as they are', (_title, define) => {
  expect(rolesOf(define)).toEqual(rolesOf((scope) => new SparkNamespace(scope, 'team', NAMESPACE)));
});

test('only the backends and pipelines of the namespace are granted, and all of their kinds', () => {
  const granted = (define: Define) => rightsIn(synth(define), 'deployers');
  const definitions = [
    job({}, NAMESPACE),
    withMore(() => undefined, { defaults: { backend: 'kubeflow' } }),
    job({ backend: 'apache' }, NAMESPACE),
    pipeline({ steps: { a: CONTAINER } }, NAMESPACE),
  ].map(granted);
  const groups = definitions.map((rights) => [
    ...new Set(rights.flatMap((right) => /\.(spark\S+|argo\S+)/.exec(right)?.[1] ?? [])),
  ]);
  expect(groups).toEqual([[], ['sparkoperator.k8s.io'], ['spark.apache.org'], ['argoproj.io']]);
  for (const { apiGroup, resource } of [...RUN_KINDS, ...SCHEDULE_KINDS].map(resourceOf))
    for (const verb of ['list', 'create', 'delete']) expect(definitions.flat()).toContain(`${verb} ${resource}.${apiGroup}`);
});

test("developers hold the rights of every workload's Role, also of a job that only names the namespace", () => {
  const objects = synth((scope) => {
    const team = new SparkNamespace(scope, 'team', NAMESPACE);
    const sparkConf = { 'spark.kubernetes.allocation.pods.allocator': 'statefulset' };
    new SparkJob(scope, 'etl', { namespace: team.name, image: IMAGE, main: JVM_MAIN, sparkConf });
  });
  const needed = objects.find(({ kind, metadata }) => kind === 'Role' && metadata.name === 'etl').rules.flatMap(rightsOfRule);
  expect(needed).toContain('update statefulsets/scale.apps');
  expect(rightsIn(objects, 'developers')).toEqual(expect.arrayContaining(needed));
});

test('in a protected environment developers neither exec nor deploy, and deployers still do', () => {
  const environment = new SparkEnvironment(new App(), 'production', { protected: true });
  job(SCHEDULE, NAMESPACE)(environment);
  const objects = environment.toJson();
  expect(rightsIn(objects, 'developers').filter((right) => /exec|roles|create (pods$|cronjobs)/.test(right))).toEqual([]);
  expect(rightsIn(objects, 'deployers')).toEqual(
    expect.arrayContaining(['create pods', 'create roles.rbac.authorization.k8s.io']),
  );
});

const member = (subject: unknown) => job({}, { access: { viewers: [subject] } } as object);

finds('invalid-props', 'error', [
  ["Kubernetes' own form", member({ kind: 'Group', name: 'a' }), "write { group: 'name' }"],
  ['two kinds at once', member({ group: 'a', user: 'b' }), 'group'],
  ['a space at the end', member({ user: 'ana ' }), 'kubectl auth whoami'],
  ['a bare name', member('analysts'), 'exactly one of group, user, serviceAccount'],
]);
