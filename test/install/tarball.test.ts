import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { copyOf, example, expectManifests, expectPlan, expectTypes, folder, published, scratch, sh, TOOLS } from './support';

describe('from the tarball', () => {
  const project = join(scratch, 'from-tarball');
  const bin = (name: string) => `"${join(project, 'node_modules', '.bin', name)}"`;

  beforeAll(() => {
    // `npm test` has built it. Older npm runs `prepare` even with --ignore-scripts.
    const built = copyOf('built', ['package.json', ...published]);
    sh(built, 'npm pkg delete scripts.prepare && npm pack');
    const tarball = readdirSync(built).find((name) => name.endsWith('.tgz'))!;
    sh(folder(project, { 'package.json': '{}' }), `npm install "${join(built, tarball)}" ${TOOLS}`);
  });

  test('Pulumi is not installed, and the types check without it and without skipLibCheck', () => {
    expect(existsSync(join(project, 'node_modules', '@pulumi', 'pulumi'))).toBe(false);
    expectTypes(project, ['cdk8s']);
  });

  test.each([
    ['commonjs', 'ts-node', bin('ts-node')],
    ['commonjs', 'tsx', bin('tsx')],
    ['module', 'ts-node', 'node --loader ts-node/esm'],
    ['module', 'tsx', bin('tsx')],
  ] as const)('%s under %s synthesizes and plans', (type, _runner, runner) => {
    const app = `${runner} cdk8s-example.ts`;
    const cwd = folder(example(project, type, ['cdk8s']), { 'cdk8s.yaml': JSON.stringify({ app }) });
    expectManifests(cwd, app);
    expectPlan(cwd, `${bin('spark-constructs')} plan`);
  });

  test('check, import and right-sizing find the packages that they load', () => {
    folder(project, {
      'run.sh': 'spark-submit --name etl --conf spark.kubernetes.container.image=apache/spark:4.0.4 local:///a.py\n',
    });
    sh(project, `${bin('spark-constructs')} check run.sh && ${bin('spark-constructs')} import run.sh > imported.ts`);
    expect(sh(project, `${bin('spark-constructs')} plan imported.ts`)).toMatch(/etl +driver/);
    const log = join(__dirname, '../plan/right-size/logs/eventlog_v2_spark-4.0-all-metrics');
    expect(sh(project, `${bin('spark-constructs')} plan --event-log "${log}"`)).toContain('executor.memory');
  });

  test('it has its manual', () => {
    expect(existsSync(join(project, 'node_modules', 'spark-constructs', 'docs', 'tutorial.md'))).toBe(true);
  });

  test('a folder finds the packages that pack it', () => {
    const props = "{ image: 'apache/spark:4.0.4', main: { python: { dir: '.', entry: 'a.py' } } }";
    const cwd = folder(join(project, 'etl'), {
      'a.py': '',
      'jobs.js': `exports.jobs = (scope) => new (require('spark-constructs').SparkJob)(scope, 'etl', ${props});`,
    });
    expect(sh(cwd, `${bin('spark-constructs')} plan jobs.js`)).toContain('Travels with etl');
  });

  describe('the Pulumi project of init', () => {
    const started = join(scratch, 'pulumi-project');

    beforeAll(() => {
      sh(folder(started), `${bin('spark-constructs')} init --engine pulumi && npm install`);
    });

    test('installs from its own copy of the package, and plans', () => {
      expectPlan(started, undefined, 'orders');
    });

    test('with Pulumi, the types check without skipLibCheck', () => {
      expectTypes(started, ['cdk8s', 'pulumi']);
    });

    test('with Pulumi, ESM synthesizes and plans', () => {
      const cwd = folder(example(started, 'module', ['cdk8s', 'pulumi']), {
        'Pulumi.yaml': 'name: example\nruntime: nodejs\nmain: pulumi-example.ts\n',
      });
      expectManifests(cwd, 'node --import tsx cdk8s-example.ts');
      expectPlan(started, 'npx spark-constructs plan module');
    });
  });
});
