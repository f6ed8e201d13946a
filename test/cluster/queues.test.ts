import { findings, SparkJob, type SparkJobProps } from 'spark-constructs';
import { testIf } from '../support/needs';
import { chartOf } from '../support/synth';
import { Project, QUICK } from './support/command';
import { applyForTest, kueueIn, needsController } from './support/controllers';
import { needsBackend, sleep } from './support/kubectl';
import { evict } from './support/nodes';
import { WAYS } from './support/programs';
import { held, python, release, reportIn, TOTAL } from './support/python';
import { hasEnded, Sandbox } from './support/sandbox';

type Jobs = Record<string, Partial<SparkJobProps>>;

/** For a driver and one executor. */
const ROOM = '200m';
const HOLDING = python('answer = total()\nhold()\nreport(total=answer)');
const ENDLESS = { main: QUICK, args: ['900'] };
const [needsVolcano, needsKueue, needsKubeflow] = [
  needsController('Volcano'),
  needsController('Kueue'),
  needsBackend('kubeflow'),
];

/** A namespace with a queue that has room for one gang. */
class Queue {
  readonly sandbox = new Sandbox();

  constructor(readonly type: 'volcano' | 'kueue') {
    const { name } = this.sandbox;
    this.sandbox.apply();
    if (type === 'kueue') kueueIn(name, ROOM);
    else
      applyForTest({
        apiVersion: 'scheduling.volcano.sh/v1beta1',
        kind: 'Queue',
        metadata: { name },
        spec: { capability: { cpu: ROOM } },
      });
  }

  scheduler(gang: boolean) {
    return { type: this.type, queue: this.type === 'kueue' ? 'batch' : this.sandbox.name, gang };
  }

  /** Returns the jobs that were warned of holding room. */
  add(gang: boolean, jobs: Jobs): string[] {
    const define = (team: any) =>
      Object.entries(jobs).map(
        ([name, props]) => new SparkJob(team, name, { main: HOLDING, scheduler: this.scheduler(gang), ...props }),
      );
    this.sandbox.apply(define);
    const warnings = findings(chartOf((chart) => define(this.sandbox.scope(chart)))).filter(
      ({ rule }) => rule === 'queue-room-held',
    );
    return warnings.map(({ path }) => path.split('/').at(-1)!);
  }

  /** What has room in it, or waits for some. */
  holders(): string[] {
    const isOver = ({ status }: any) =>
      status?.phase === 'Completed' ||
      status?.conditions?.some(({ type, status }: any) => type === 'Finished' && status === 'True');
    const all = this.sandbox.items(this.type === 'kueue' ? 'workloads.kueue.x-k8s.io' : 'podgroups.scheduling.volcano.sh');
    return all.filter((one) => !isOver(one)).map(({ metadata }) => metadata.name);
  }

  async empties(): Promise<void> {
    await this.sandbox.until('an empty queue', () => this.holders().length === 0, 90);
    await sleep(4000);
    expect(this.holders()).toEqual([]);
  }

  async staysHeld(): Promise<void> {
    await sleep(12_000);
    expect(this.sandbox.items('pods').filter((pod) => !hasEnded(pod))).toEqual([]);
    expect(this.holders()).toHaveLength(1);
  }

  /** The workloads that have a driver or an executor on a node. */
  placed(): string[] {
    const pods = this.sandbox
      .items('pods', 'spark-role in (driver,executor)')
      .filter((pod) => pod.spec.nodeName && !hasEnded(pod));
    return [...new Set(pods.map(({ metadata }) => metadata.labels['spark-constructs/workload']))];
  }

  async evictDriver(name: string): Promise<void> {
    evict(this.sandbox, (await this.sandbox.running(name, 'driver'))[0]);
  }

  /** Each job that waits behind the first has no pod on a node until its turn, and then gets its answer from an executor. */
  async takeTurns(first: Partial<SparkJobProps>, others: Jobs): Promise<void> {
    const { sandbox } = this;
    const waiting = new Map(Object.entries({ first, ...others }));
    this.add(true, { first });
    await sandbox.running('first', 'driver');
    this.add(true, others);
    await sandbox.until('all to be queued', () => this.holders().length === waiting.size);
    while (waiting.size > 0) {
      const name = await sandbox.until('the next job', () => this.placed().find((one) => waiting.has(one)));
      const driver = await held(sandbox, name);
      expect(this.placed()).toEqual([name]);
      release(sandbox, driver);
      expect(reportIn(await sandbox.result(name, waiting.get(name)!.backend))).toEqual({ total: TOTAL });
      waiting.delete(name);
    }
    await this.empties();
  }
}

testIf(
  needsVolcano,
  needsKubeflow,
  needsBackend('apache'),
)('Volcano: on each backend a gang waits whole, and then runs', async () => {
  const ways = Object.entries(WAYS).map(([name, way]) => [name.replace(' ', '-'), way]);
  await new Queue('volcano').takeTurns({}, Object.fromEntries(ways));
});

testIf(needsKueue, needsKubeflow)('Kueue: a gang on Kubeflow waits whole, and then runs', async () => {
  await new Queue('kueue').takeTurns({ backend: 'kubeflow' }, { second: { backend: 'kubeflow' } });
});

for (const [type, need] of Object.entries({ volcano: needsVolcano, kueue: needsKueue }) as [Queue['type'], typeof needsKueue][]) {
  testIf(need)(`${type}: single pods leave the queue empty after five scheduled runs, an eviction and a deadline`, async () => {
    const queue = new Queue(type);
    const { sandbox } = queue;
    const schedule = { cron: '* * * * *', keepSucceeded: 5, suspend: true };
    expect(queue.add(false, { often: { main: python('report(total=total())'), schedule, disruptionBudget: true } })).toEqual([]);
    for (let run = 1; run <= 5; run++) {
      sandbox.kubectl(['create', 'job', `often-${run}`, '--from=cronjob/often']);
      expect(await sandbox.outcome(`often-${run}`)).toBe('succeeded');
    }
    expect(sandbox.pods('often', 'driver').map((pod) => reportIn(sandbox.log(pod)).total)).toEqual(Array(5).fill(TOTAL));
    await queue.empties();

    const safe = { ...ENDLESS, deployMode: type === 'volcano' ? 'cluster' : 'client' } as const;
    expect(queue.add(false, { evicted: safe, late: { ...safe, deadline: '75s' } })).toEqual([]);
    await sandbox.running('late', 'driver');
    await queue.evictDriver('evicted');
    expect([await sandbox.outcome('evicted'), await sandbox.outcome('late')]).toEqual(['failed', 'failed']);
    await queue.empties();
  });

  testIf(need, needsKubeflow)(
    `${type}: gangs on Kubeflow leave the queue empty after five scheduled runs and an eviction`,
    async () => {
      const queue = new Queue(type);
      const { sandbox } = queue;
      const often = (suspend: boolean): Jobs => ({
        often: { backend: 'kubeflow', main: QUICK, args: ['0'], schedule: { cron: '@every 10s', keepSucceeded: 9, suspend } },
      });
      expect(queue.add(true, often(false))).toEqual([]);
      await sandbox.until(
        'five runs',
        () => sandbox.pods('often', 'driver').filter(({ status }) => status.phase === 'Succeeded').length >= 5,
      );
      queue.add(true, { ...often(true), evicted: { ...ENDLESS, backend: 'kubeflow' } });
      await queue.evictDriver('evicted');
      expect(await sandbox.outcome('evicted', 'kubeflow')).toBe('failed');
      await queue.empties();
    },
  );
}

describe('Volcano: what queue-room-held warns of', () => {
  const brief = python('total()');
  const cases: Record<string, [gang: boolean, Partial<SparkJobProps>]> = {
    'a gang after its deadline': [true, { ...ENDLESS, deadline: '15s' }],
    'a single pod after its deadline': [false, { ...ENDLESS, singlePod: true, deadline: '15s' }],
    'the executors of a client': [false, { main: brief }],
    'the executors on Kubeflow': [false, { main: brief, backend: 'kubeflow' }],
  };
  for (const [title, [gang, job]] of Object.entries(cases)) {
    testIf(needsVolcano, needsBackend(job.backend))(`happens: ${title}`, async () => {
      const queue = new Queue('volcano');
      expect(queue.add(gang, { job })).toEqual(['job']);
      await queue.sandbox.outcome('job', job.backend);
      await queue.sandbox.until('its pods to end', () => queue.placed().length === 0);
      await queue.staysHeld();
    });
  }

  for (const way of ['native cluster', 'apache']) {
    testIf(needsVolcano, needsBackend(WAYS[way]!.backend))(`does not happen: executors in ${way} mode`, async () => {
      const queue = new Queue('volcano');
      expect(queue.add(false, { job: { main: brief, ...WAYS[way] } })).toEqual([]);
      await queue.sandbox.result('job', WAYS[way]!.backend);
      await queue.empties();
    });
  }

  testIf(needsVolcano)('does not happen under the commands: stop and a failed run give the room back', async () => {
    const queue = new Queue('volcano');
    const job = { ...ENDLESS, scheduler: queue.scheduler(true) };
    const project = new Project(queue.sandbox, {}).define({ job });
    await project.exits(0, 'deploy', '--yes');
    await queue.sandbox.running('job', 'driver');
    await project.exits(0, 'stop', 'job', '--yes');
    await project.exits(0, 'deploy', '--yes');
    await queue.empties();

    await project.define({ job: { ...job, deadline: '20s' } }).exits(3, 'run', 'job', '--yes');
    await queue.empties();
  });
});
