// The programs of the matrix on other images, users and file systems than the official image's own.
import { SparkHistoryServer, SparkJob, type SparkJobProps } from 'spark-constructs';
import { testIf } from '../support/needs';
import { synth } from '../support/synth';
import {
  ANSWER,
  IMAGES,
  IN_WORKING_FOLDER,
  type Language,
  needsImage,
  needsPrograms,
  PLACES,
  program,
  programSandbox,
  SECRET_KEY,
  WAYS,
} from './support/programs';
import { python, reportIn, TOTAL } from './support/python';
import type { Sandbox } from './support/sandbox';
import { needsSharedStorage } from './support/settings';

const SECRET = { secret: 'store', key: 'key' };
const WITH_SECRETS: Partial<SparkJobProps> = {
  sparkConf: { 'spark.test.login': SECRET },
  driver: { env: { LOGIN: SECRET } },
  args: [{ expand: '--login=$(LOGIN)' }],
};
const logsOf = (sandbox: Sandbox) => sandbox.items('pods').map((pod) => sandbox.log(pod));

async function expectAnswer(language: Language, props: Partial<SparkJobProps>, place = PLACES.image): Promise<Sandbox> {
  const sandbox = programSandbox();
  sandbox.apply((team) => new SparkJob(team, 'total', { ...program(language, place), ...props }));
  expect(reportIn(await sandbox.result('total', props.backend))).toEqual(ANSWER);
  return sandbox;
}

for (const [index, [title, way]] of Object.entries(WAYS).entries()) {
  const [first, second] = index % 2 === 0 ? (['JVM', 'Python'] as const) : (['Python', 'JVM'] as const);
  const needs = [...needsPrograms(way), needsImage(IMAGES.homeMade), needsImage(IMAGES['4.0'])];

  testIf(...needs)(`${title}: ${first} on a home-made image, whose entry point logs no secret`, async () => {
    const sandbox = await expectAnswer(first, { ...way, ...IMAGES.homeMade, ...WITH_SECRETS, hardening: { group: 0 } });
    expect(logsOf(sandbox).join()).toContain('+ exec');
    expect(logsOf(sandbox).join()).not.toContain('hunter2');
  });

  testIf(...needs)(`${title}: ${second} on a home-made image, under a user with no name and a read-only root`, async () => {
    const hardening = { user: 4321, group: 4321, readOnlyRoot: true };
    await expectAnswer(second, { ...way, ...IMAGES.homeMade, ...IN_WORKING_FOLDER, hardening });
  });

  testIf(...needs)(`${title}: ${first} under a user that the cluster assigns`, async () => {
    const sandbox = programSandbox();
    const props = { ...program(first, PLACES.image), ...way, ...IMAGES['4.0'], hardening: { user: 'assigned' } } as const;
    const manifests = JSON.stringify(synth((chart) => new SparkJob(sandbox.scope(chart), 'total', props)));
    expect(manifests).not.toMatch(/runAsUser|runAsGroup|fsGroup\b/);
    // What OpenShift's admission adds to each pod, here also inside the templates that are carried as text.
    const admitted = manifests.replace(
      /(\\*")runAsNonRoot\1:true/g,
      '$&,$1runAsUser$1:1000650000,$1runAsGroup$1:0,$1fsGroup$1:1000650000',
    );
    sandbox.create(...JSON.parse(admitted));
    expect(reportIn(await sandbox.result('total', way.backend))).toEqual(ANSWER);
    expect(sandbox.pods('total', 'driver')[0].spec.securityContext.runAsUser).toBe(1_000_650_000);
  });
}

testIf(...needsPrograms(), needsImage(IMAGES.homeMade))('a home-made image does not start without the fix', async () => {
  const sandbox = programSandbox();
  sandbox.apply((team) => new SparkJob(team, 'total', { ...program('JVM', PLACES.image), ...IMAGES.homeMade }));
  expect(await sandbox.outcome('total')).toBe('failed');
  expect(logsOf(sandbox).join()).toContain('invalid null input: name');
});

testIf(...needsPrograms())('native cluster: a user and a read-only root that are written in pod', async () => {
  const spark = { name: 'spark', securityContext: { readOnlyRootFilesystem: true } };
  const pod = { spec: { securityContext: { runAsUser: 4321 }, containers: [spark] } };
  await expectAnswer('Python', { deployMode: 'cluster', pod }, PLACES.URL);
});

testIf(
  ...needsPrograms(),
  needsImage(IMAGES.homeMade),
  needsSharedStorage,
)('secrets reach the program unchanged, and are in neither its event log nor the log of a history server', async () => {
  const sandbox = programSandbox();
  sandbox.createSharedClaim('events');
  const image = { ...IMAGES.homeMade, hardening: { group: 0, readOnlyRoot: true }, eventLog: { claim: 'events' } };
  const same = (value: string) => `${value} == os.environ["LOGIN"]`;
  sandbox.apply((team) => {
    new SparkHistoryServer(team, 'history', { ...image, memory: '512m', sparkConf: { 'spark.test.login': SECRET } });
    new SparkJob(team, 'secrets', {
      ...image,
      main: python(
        `report(total=total(), same=[${same('sys.argv[1]')}, ${same('sys.argv[2]')}], size=len(sys.argv[1]), rest=sys.argv[3:])`,
      ),
      env: { LOGIN: SECRET },
      envFrom: [{ secret: 'store' }],
      args: [
        { expand: '$(LOGIN)' },
        { expand: '$(key)' },
        { expand: '$(ABSENT)' },
        '<secret LOGIN at $(SPARK_DRIVER_BIND_ADDRESS)>',
      ],
      sparkConf: { 'spark.eventLog.compress': false },
    });
  });
  expect(reportIn(await sandbox.result('secrets'))).toEqual({
    total: TOTAL,
    same: [true, true],
    size: SECRET_KEY.length,
    rest: ['$(ABSENT)', '<secret LOGIN at $(SPARK_DRIVER_BIND_ADDRESS)>'],
  });
  sandbox.kubectl(['wait', '--for=condition=Available', 'deployment/history', '--timeout=5m']);
  const events = sandbox.exec(sandbox.pods('history', 'history')[0], 'grep', '-rh', 'sun.java.command', '/var/spark/events');
  expect([events, ...logsOf(sandbox)].join()).not.toContain('hunter2');
});
