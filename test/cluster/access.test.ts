// `access`: the commands as a member of each group, against real RBAC.
import { testIf } from '../support/needs';
import { auditEventsOf, isDenied, needsAuditLog } from './support/audit';
import { Project, QUICK, YEARLY } from './support/command';
import { needsController } from './support/controllers';
import { needsBackend, tryKubectl } from './support/kubectl';
import { Sandbox } from './support/sandbox';

jest.setTimeout(1_800_000);

const GROUPS = ['viewers', 'developers', 'deployers'] as const;
type Group = (typeof GROUPS)[number];

const LIMITS = { quota: { cpu: 4, memory: '16Gi' }, limitRange: { pod: { max: { memory: '8Gi' } } } };
const JOB = { edition: 2, main: QUICK, args: ['0'] };
/** Its pod never starts, so it costs nothing. */
const UNPLACED = { edition: 2, pod: { spec: { nodeSelector: { 'example.com/no-such-node': 'true' } } } };
const SESSION = {
  python: {
    inline:
      'import sys, time\nfrom pyspark.sql import SparkSession\nprint("COUNT", SparkSession.builder.getOrCreate().range(3).count(), flush=True)\ntime.sleep(int(sys.argv[1]))\n',
  },
};

/** A project whose namespace has one ServiceAccount of another namespace in each group. An administrator has applied it. */
class Team {
  readonly sandbox = new Sandbox();
  readonly people = new Sandbox();
  readonly shop: Project;

  constructor(more: object = {}) {
    this.people.apply();
    for (const group of GROUPS) this.people.kubectl(['create', 'serviceaccount', group]);
    const access = Object.fromEntries(GROUPS.map((group) => [group, [{ serviceAccount: group, namespace: this.people.name }]]));
    this.shop = new Project(this.sandbox, { ...LIMITS, access, ...more });
  }

  async setUp(workloads: Record<string, object>): Promise<void> {
    await this.as('administrator').define(workloads).exits(0, 'deploy', this.sandbox.name, '--yes');
  }

  as(who: Group | 'administrator'): Project {
    if (who === 'administrator') delete this.shop.env.KUBECONFIG;
    else this.shop.useAccount(this.people, who);
    return this.shop;
  }

  can(group: Group, ...request: string[]): boolean {
    const user = `--as=system:serviceaccount:${this.people.name}:${group}`;
    return tryKubectl(['auth', 'can-i', ...request, '-n', this.sandbox.name, user]).status === 0;
  }

  /** The writes that the API server has carried out for the groups. */
  writes(): string[] {
    return auditEventsOf(this.people)
      .filter(({ verb, objectRef }) => !/^(get|list|watch)$/.test(verb) && objectRef.resource !== 'selfsubjectaccessreviews')
      .filter((event) => !isDenied(event) && !event.requestURI.includes('dryRun'))
      .map(({ verb, objectRef }) => `${verb} ${objectRef.resource}`);
  }

  /** The denied requests, apart from the probes that docs/platform/security.md names. */
  denied(): string[] {
    const isProbe = ({ verb, objectRef: { resource, namespace } }: any) =>
      verb === 'list' &&
      (namespace === this.sandbox.name
        ? /^(daemonsets|cronjobs|(scheduled)?sparkapplications|(cron)?workflows|workflowtemplates)$/.test(resource)
        : /^(configmaps|nodes|deployments)$/.test(resource));
    const events = auditEventsOf(this.people).filter((event) => isDenied(event) && !isProbe(event));
    return events.map(({ user, verb, requestURI }) => `${user.username} ${verb} ${requestURI}`);
  }
}

testIf(needsAuditLog)('each group can use its own commands, and is refused those of the next before any change', async () => {
  const team = new Team();
  const { sandbox } = team;
  const workloads = {
    orders: JOB,
    nightly: { ...JOB, schedule: YEARLY, deployMode: 'cluster' },
    clicks: {
      ...JOB,
      construct: 'SparkStream',
      main: SESSION,
      args: ['3600'],
      singlePod: true,
      checkpoint: 's3a://none/clicks',
      ui: true,
    },
  };
  await team.setUp(workloads);
  expect(sandbox.items('jobs,cronjobs,statefulsets')).toEqual([]);

  expect(await team.as('deployers').changes('diff')).toHaveLength(3);
  await team.as('deployers').exits(0, 'deploy', '--yes');
  expect(await team.as('deployers').changes('diff')).toEqual([]);
  await team.as('viewers').reaches('orders', 'succeeded');
  expect((await team.as('viewers').exits(0, 'logs', 'orders')).stdout).toContain('END');
  await team
    .as('viewers')
    .start('logs', 'clicks', '--follow')
    .printed(/COUNT 3/);

  const developer = team.as('developers');
  const ui = developer.start('ui', 'clicks');
  const link = /http:\S+/.exec(await ui.next(/Ctrl-C/))![0].replace('localhost', '127.0.0.1');
  expect(await (await fetch(`${link}/api/v1/applications`)).json()).toMatchObject([{ name: 'clicks' }]);
  ui.kill('SIGINT');
  await developer.exits(0, 'stop', 'clicks', '--yes');
  expect((await developer.exits(0, 'run', 'nightly', '--yes')).stdout).toContain('END');
  // A job that nobody has deployed, with shuffle claims and an executor, needs no administrator.
  const fresh = { ...JOB, main: SESSION, shuffle: { type: 'pvc', storageClass: 'standard', size: '1Gi' } };
  developer.define({ ...workloads, fresh });
  expect((await developer.exits(0, 'run', 'fresh', '--yes')).stdout).toContain('COUNT 3');
  expect((await developer.exits(0, 'dev', 'fresh', '--once', '--yes', '--developer=ana')).all).toContain('COUNT 3');
  await developer.exits(0, 'dev', 'fresh', '--stop', '--yes', '--developer=ana');
  await team.as('deployers').exits(0, 'deploy', '--yes');
  await sandbox.running('clicks', 'driver');
  expect(team.denied()).toEqual([]);

  const written = team.writes();
  const ofDevelopers = ['run orders', 'run nightly --deployed', 'stop clicks', 'dev fresh --once'];
  for (const command of [...ofDevelopers, 'deploy', 'destroy']) await team.as('viewers').exits(2, ...command.split(' '), '--yes');
  expect((await team.as('viewers').exits(2, 'ui', 'clicks')).stderr).toContain('access.developers');
  for (const command of [['diff'], ['deploy', '--yes'], ['destroy', '--yes', '--stop-running']])
    expect((await team.as('developers').exits(2, ...command)).stderr).toContain('access.deployers');
  const raised = team.as('deployers').define(workloads, { quota: { cpu: 40, memory: '16Gi' } });
  expect((await raised.exits(2, 'deploy', '--yes')).stderr).toMatch(/ResourceQuota .* only an administrator may apply it/);
  expect(team.writes()).toEqual(written);

  for (const request of ['get secrets', 'list secrets', 'create pods', 'create jobs', 'create pods --subresource=portforward'])
    expect([request, team.can('viewers', ...request.split(' '))]).toEqual([request, false]);
  for (const resource of ['resourcequotas', 'limitranges', 'namespaces'])
    for (const verb of ['create', 'update', 'patch', 'delete']) expect(team.can('deployers', verb, resource)).toBe(false);
  const asDeployer = `--as=system:serviceaccount:${team.people.name}:deployers`;
  const rule = { apiGroups: [''], resources: ['resourcequotas'], verbs: ['patch'] };
  const patch = JSON.stringify([{ op: 'add', path: '/rules/-', value: rule }]);
  const escalation = ['-n', sandbox.name, asDeployer, 'patch', 'role', 'spark-constructs.deployers', '--type=json', '-p', patch];
  expect(tryKubectl(escalation).stderr).toContain('is attempting to grant RBAC permissions not currently held');

  const earlier = team.denied();
  await team.as('deployers').exits(0, 'destroy', '--yes', '--stop-running', '--delete-namespaces');
  expect(team.denied()).toEqual(earlier);
  expect(sandbox.items('jobs,cronjobs,statefulsets')).toEqual([]);
  expect(sandbox.items('resourcequotas,limitranges,roles,rolebindings')).toHaveLength(8);
});

const STEPS = { construct: 'SparkPipeline', steps: { only: { main: QUICK, args: ['0'], edition: 2 } } };
const OTHERS = [
  ['kubeflow', needsBackend('kubeflow'), { ...JOB, backend: 'kubeflow', schedule: YEARLY }],
  ['apache', needsBackend('apache'), { ...JOB, backend: 'apache', main: SESSION }],
  ['a pipeline', needsController('Argo Workflows'), { ...STEPS, schedule: YEARLY }],
] as const;

for (const [title, need, orders] of OTHERS)
  testIf(needsAuditLog, need)(`the groups have what ${title} needs`, async () => {
    const team = new Team();
    await team.setUp({ orders });
    await team.as('developers').exits(0, 'run', 'orders', '--yes');
    expect(await team.as('viewers').state('orders')).toMatch(/succeeded|scheduled/);
    await team.as('viewers').exits(0, 'logs', 'orders');
    await team.as('deployers').exits(0, 'deploy', '--yes');
    await team.as('developers').exits(0, 'run', 'orders', '--yes', '--no-wait');
    await team.as('developers').exits(0, 'stop', 'orders', '--yes');
    await team.as('deployers').exits(0, 'destroy', '--yes');
    expect(team.denied()).toEqual([]);
  });

test('in a protected environment a developer runs a deployed schedule, and cannot make a Role or exec', async () => {
  const team = new Team();
  team.shop.environments = { production: { protected: true } };
  await team.setUp({ nightly: { ...JOB, schedule: YEARLY } });
  await team.as('deployers').exits(0, 'deploy', '--yes');
  expect((await team.as('developers').exits(0, 'run', 'nightly', '--yes')).stdout).toContain('END');
  expect(team.can('developers', 'create', 'roles')).toBe(false);
  expect(team.can('developers', 'create', 'pods', '--subresource=exec')).toBe(false);
});

test('without any one rule of a Role, some command fails or says less', async () => {
  const team = new Team();
  const { sandbox, shop } = team;
  const whole = {
    ...UNPLACED,
    main: QUICK,
    ui: { ingress: { host: 'a.example.com' } },
    networkPolicy: true,
    disruptionBudget: true,
    shuffle: { type: 'pvc', storageClass: 'standard', size: '1Gi' },
  };
  const workloads = {
    orders: { ...JOB, args: ['3600'] },
    waiting: whole,
    unmounted: { ...JOB, volumes: { keys: { secret: 'absent', path: '/keys' } } },
    nightly: { ...JOB, ...UNPLACED, schedule: YEARLY },
    // A manual run has to suspend this schedule, whose next run would replace it.
    replaced: { ...JOB, schedule: { ...YEARLY, overlap: 'replace' } },
    clicks: { ...UNPLACED, construct: 'SparkStream', main: QUICK, checkpoint: 's3a://state/clicks' },
    history: { ...UNPLACED, construct: 'SparkHistoryServer', eventLog: 's3a://logs/spark' },
  };
  await team.setUp(workloads);
  await team.as('deployers').exits(0, 'deploy', '--yes');
  await sandbox.logged('orders', /ARGS/);

  let said = '';
  const refused = async (...args: string[]) => {
    const { status, stderr } = await shop.start(...args).ended;
    said = stderr.slice(-400);
    return status === 2 && /forbidden|You may not|Only deployers/.test(stderr);
  };
  const statusLacks =
    (pattern: RegExp, ...name: string[]) =>
    async () =>
      !pattern.test((await shop.start('status', ...name).ended).all);
  const runsNewJob = () => (shop.define({ ...workloads, fresh: whole }), refused('run', 'fresh', '--yes', '--no-wait'));
  const changesService = (name: 'clicks' | 'history') => () => (
    shop.define({ ...workloads, [name]: { ...workloads[name], labels: { a: 'b' } } }),
    refused('deploy', '--yes')
  );
  const removesWorkloads = () => (shop.define({ orders: workloads.orders }), refused('deploy', '--yes', '--stop-running'));
  /** For each rule's resource, what tells that it is missing. `*` stands for the others of that Role. */
  const checks: Record<Group, Record<string, () => Promise<boolean>>> = {
    viewers: {
      pods: () => refused('status'),
      'pods/log': () => refused('logs', 'orders'),
      events: statusLacks(/"absent"/, 'unmounted'),
      // Only the record knows of a workload that the definition has lost.
      configmaps: () => (shop.define({ orders: workloads.orders }), statusLacks(/nightly/)()),
      jobs: statusLacks(/running/, 'orders'),
      cronjobs: statusLacks(/0 0 1 1/, 'nightly'),
      statefulsets: statusLacks(/waiting/, 'clicks'),
      deployments: statusLacks(/waiting/, 'history'),
    },
    developers: {
      '*': runsNewJob,
      cronjobs: () => refused('run', 'replaced', '--deployed', '--yes'),
      // Without it, a manual run has to suspend the schedule.
      'cronjobs/status': async () => {
        const { status } = await shop.start('run', 'nightly', '--deployed', '--yes', '--no-wait').ended;
        const isSuspended = sandbox.get('cronjob', 'nightly').spec.suspend;
        await shop.exits(0, 'stop', 'nightly', '--yes');
        return status !== 0 || isSuspended;
      },
      statefulsets: () => refused('stop', 'clicks', '--yes'),
      deployments: () => refused('stop', 'history', '--yes'),
      'pods/exec': () => refused('dev', 'orders', '--once', '--yes', '--developer=ana'),
      'pods/portforward': () => refused('ui', 'orders'),
    },
    deployers: { '*': removesWorkloads, statefulsets: changesService('clicks'), deployments: changesService('history') },
  };

  const unneeded: string[] = [];
  for (const group of GROUPS) {
    const name = `spark-constructs.${group}`;
    const { rules } = sandbox.get('role', name);
    const setRules = (some: object[]) =>
      sandbox.kubectl(['patch', 'role', name, '--type=merge', '-p', JSON.stringify({ rules: some })]);
    team.as(group);
    // With all rules there, nothing is missing from what `status` and `logs` say.
    for (const [resource, check] of group === 'viewers' ? Object.entries(checks.viewers) : []) {
      shop.define(workloads);
      expect([resource, await check()]).toEqual([resource, false]);
    }
    for (const rule of rules) {
      const [resource] = rule.resources;
      setRules(rules.filter((other: object) => other !== rule));
      shop.define(workloads);
      if (!(await (checks[group][resource] ?? checks[group]['*'])?.())) unneeded.push(`${group} ${resource}: ${said}`);
    }
    setRules(rules);
  }
  expect(unneeded).toEqual([]);
  // The same commands work once the Roles are whole again.
  team.as('developers').define({ ...workloads, fresh: whole });
  for (const command of ['run fresh --no-wait', 'run replaced --deployed', 'stop clicks', 'stop history'])
    await shop.exits(0, ...command.split(' '), '--yes');
  team.as('deployers');
  await shop.define(workloads).exits(0, 'deploy', '--yes', '--stop-running');
  await shop.define({ orders: workloads.orders }).exits(0, 'deploy', '--yes', '--stop-running');
});
