import { cpSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  copyOf,
  expectPlan,
  expectTypes,
  folder,
  LEAST_TYPESCRIPT,
  leastTsc,
  published,
  scratch,
  sh,
  testEachLoader,
  TOOLS,
  versions,
} from './support';

describe('from the tarball', () => {
  const project = join(scratch, 'from-tarball');
  const bin = (name: string) => `"${join(project, 'node_modules', '.bin', name)}"`;
  const newestPlus = 'cdk8s-plus-34';

  beforeAll(() => {
    // `npm test` has built it. Older npm runs `prepare` even with --ignore-scripts.
    const built = copyOf('built', ['package.json', ...published]);
    sh(built, 'npm pkg delete scripts.prepare && npm pack');
    const tarball = readdirSync(built).find((name) => name.endsWith('.tgz'))!;
    sh(
      folder(project, { 'package.json': '{}' }),
      `npm install "${join(built, tarball)}" ${TOOLS} "${newestPlus}@${versions[newestPlus]}"`,
    );
  });

  test('Pulumi is not installed, and the types check without it and without skipLibCheck', () => {
    expect(existsSync(join(project, 'node_modules', '@pulumi', 'pulumi'))).toBe(false);
    expectTypes(project, ['cdk8s']);
  });

  test('the least TypeScript compiles a library that uses the newest cdk8s-plus, without skipLibCheck', () => {
    const manual = readFileSync(join(project, 'node_modules/spark-constructs/docs/platform/constructs.md'), 'utf8');
    expect(manual).toContain(`TypeScript ${LEAST_TYPESCRIPT.replace(/\.\d+$/, '')} or later`);
    const program = readFileSync(join(__dirname, '../support/cdk8s-plus-program.ts'), 'utf8');
    const cwd = folder(join(project, 'library'), {
      'program.ts': program.replace('cdk8s-plus-28', newestPlus),
      // The compiler must be able to name each of these types in the library's declarations.
      'inferred.ts': `import type { SparkJob, SparkJobProps } from 'spark-constructs';
        export { inspect } from 'spark-constructs/testing';
        export const of = (job: SparkJob, { namespace, sparkConf, volumes }: SparkJobProps) => ({
          namespace: typeof namespace === 'object' && namespace, sparkConf, volume: volumes?.a.volume,
          selector: job.toPodSelector(), pods: job.toPodSelectorConfig(), peer: job.toNetworkPolicyPeerConfig(),
        });`,
    });
    expect(sh(cwd, `${leastTsc()} --strict --declaration --module node16 --types node program.ts inferred.ts`)).toBe('');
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

  test("the guide's construct is packed, and used and tested from a second package", () => {
    const acme = join(project, 'acme');
    cpSync(join(__dirname, '../../examples/company-construct'), acme, { recursive: true });
    sh(acme, 'npm pack');
    sh(project, 'npm install ./acme/acme-spark-1.0.0.tgz');
    const cwd = folder(join(project, 'team'), {
      'jobs.mts': `import { AcmeJob } from '@acme/spark';
        import { SparkNamespace } from 'spark-constructs';
        import { inspect, testScope } from 'spark-constructs/testing';
        const team = new SparkNamespace(testScope(), 'team', { defaults: { deadline: '1h' } });
        const { props, conf, findings } = inspect(new AcmeJob(team, 'a', { main: { python: 'local:///a.py' }, schedule: { cron: '@daily' } }));
        console.log(props.deadline, conf['spark.executor.memory'], findings.map(({ rule }) => rule).join());`,
    });
    sh(cwd, `${bin('tsc')} --strict --skipLibCheck --module nodenext jobs.mts`);
    expect(sh(cwd, 'node jobs.mjs')).toBe('1h 4g acme/retried\n');
  });

  describe('the Pulumi project of init', () => {
    const started = join(scratch, 'pulumi-project');

    beforeAll(() => {
      sh(folder(started), `${bin('spark-constructs')} init --engine pulumi && npm install ${TOOLS}`);
    });

    test('installs from its own copy of the package, and plans', () => {
      expectPlan(started, undefined, 'orders');
    });

    test('with Pulumi, the types check without skipLibCheck', () => {
      expectTypes(started, ['cdk8s', 'pulumi']);
    });

    test('with Pulumi, the types check under the least TypeScript too', () => {
      expectTypes(started, ['cdk8s', 'pulumi'], leastTsc());
    });

    testEachLoader(started);
  });
});
