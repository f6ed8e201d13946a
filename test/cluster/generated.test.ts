import fc from 'fast-check';
import { SparkJob } from 'spark-constructs';
import { addWorkload, anyText, definitions } from '../support/arbitrary';
import { testIf } from '../support/needs';
import { SEED } from '../support/runs';
import { embedded, findingsOf, job } from '../support/synth';
import { needsBackend, tryKubectl } from './support/kubectl';
import { python, reportIn, TOTAL } from './support/python';
import { Sandbox } from './support/sandbox';
import { settings } from './support/settings';

const seed = SEED;
const options = {
  image: settings.image,
  storageClass: settings.storageClass,
  backends: ['native', 'kubeflow', 'apache'].filter((backend) => needsBackend(backend)[0]),
};
const DRY_RUN = ['create', '--dry-run=server', '--validate=strict', '-o', 'json', '-f', '-'];

function dryRun(sandbox: Sandbox, manifests: string): any[] {
  const { status, stdout, stderr } = tryKubectl(['-n', sandbox.name, ...DRY_RUN], manifests);
  expect({
    status,
    errors: stderr
      .split('\n')
      .filter((line) => line !== '' && !/AlreadyExists/.test(line))
      .slice(0, 5),
  }).toMatchObject({ errors: [] });
  return stdout.split(/^(?=\{$)/m).map((text) => JSON.parse(text));
}

/** A template as Spark would submit it: with a name, and an image for its own container. */
function asPod({ metadata: { ownerReferences: _owners, ...metadata }, spec }: any, index: number) {
  const containers = [{ ...spec.containers[0], image: settings.image }];
  return {
    apiVersion: 'v1',
    kind: 'Pod',
    metadata: { ...metadata, name: `pod-${index}` },
    spec: { ...spec, serviceAccountName: 'default', containers },
  };
}

function templatesOf({ spec }: any): any[] {
  const application = spec.template?.driver ? spec.template : spec;
  if (application.driver) return [application.driver.template, application.executor.template];
  if (spec.driverSpec) return [spec.driverSpec.podTemplateSpec, spec.executorSpec.podTemplateSpec];
  const { template } = spec.jobTemplate?.spec ?? spec;
  return [
    template,
    ...['driver', 'executor'].flatMap((role) => embedded(template.metadata.annotations[`spark-constructs/${role}`] ?? '[]')),
  ];
}

test('200 generated definitions pass a strict dry run in a restricted namespace, and so do their pod templates', async () => {
  const sandbox = new Sandbox();
  sandbox.apply();
  await sandbox.until('the default account', () => sandbox.items('serviceaccounts').length > 0);
  const generated = fc.sample(definitions(options), { seed, numRuns: 200 });
  const accepted = dryRun(
    sandbox,
    sandbox.yaml((team) => generated.map((definition, index) => addWorkload(team, definition, `generated-${index}`))),
  );
  const main = accepted.filter(({ kind }) => /^(Job|CronJob|StatefulSet|\w*SparkApplication)$/.test(kind));
  expect(main).toHaveLength(200);
  const pods = main.flatMap(templatesOf).map(asPod);
  expect(dryRun(sandbox, JSON.stringify({ apiVersion: 'v1', kind: 'List', items: pods }))).toHaveLength(pods.length);
});

test('the API server reads any accepted text as it was written', () => {
  const sandbox = new Sandbox();
  sandbox.apply();
  const texts = fc
    .sample(anyText, { seed, numRuns: 3000 })
    .filter((text) => findingsOf(job({ annotations: { text } })).every(({ rule }) => rule !== 'invalid-props'));
  const annotations = Object.fromEntries(texts.map((text, index) => [`text-${index}`, text]));
  const accepted = dryRun(
    sandbox,
    sandbox.yaml((team) => new SparkJob(team, 'texts', { main: settings.jvm.main, metadata: { annotations } })),
  );
  expect(accepted.at(-1).metadata.annotations).toEqual(annotations);
});

const main = python('report(total=total(), args=sys.argv[1:])');

fc.sample(definitions({ ...options, runnable: true, main }), { seed, numRuns: 20 }).forEach((generated, index) => {
  testIf([process.env.SPARK_TEST_GENERATED === 'true', 'SPARK_TEST_GENERATED is not true'])(
    `generated job ${index + 1} gives the right answer`,
    async () => {
      const sandbox = new Sandbox(generated.namespace);
      sandbox.apply();
      sandbox.create({ apiVersion: 'v1', kind: 'Secret', metadata: { name: 'login' }, stringData: { password: 'open-sesame' } });
      sandbox.apply((team) => addWorkload(team, generated));
      expect(reportIn(await sandbox.result('generated', generated.props.backend))).toEqual({
        total: TOTAL,
        args: generated.props.args,
      });
    },
  );
});
