import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { needsProgram, testIf } from '../support/needs';
import { copyOf, env, expectPlan, folder, scratch, sh, testEachLoader, TOOLS, versions } from './support';

const SOURCES = ['package.json', 'package-lock.json', 'tsconfig.json', '.gitignore', 'lib', 'examples', 'scripts', 'bench'];

describe('from a git URL', () => {
  const project = join(scratch, 'from-git');

  testIf(needsProgram('git'))('it builds itself, and the cdk8s project of init works by the steps that init prints', () => {
    const repository = copyOf('repository', SOURCES);
    const settings = ['user.name=test', 'user.email=test@example.com', 'commit.gpgsign=false'].flatMap((setting) => [
      '-c',
      setting,
    ]);
    for (const args of [['init'], ['add', '.'], ['commit', '--no-verify', '-m', 'Test']])
      execFileSync('git', [...settings, ...args], { cwd: repository, env, stdio: 'pipe' });

    folder(project, { 'package.json': '{}' });
    sh(project, `npm install "git+${pathToFileURL(repository).href}"`);
    const { next } = JSON.parse(sh(project, 'npx spark-constructs init --json'));
    const [planStep, runStep] = next.filter((step: string) => step.startsWith('npx '));
    for (const step of next.filter((step: string) => step.startsWith('npm install'))) sh(project, step);
    expectPlan(project, planStep, 'orders');
    // As far as it gets with no cluster.
    expect(() => sh(project, `${runStep} --context=none`)).toThrow('kubectl');
    sh(project, 'npx cdk8s synth --no-check-upgrade');
    expect(readFileSync(join(project, 'dist', 'spark.k8s.yaml'), 'utf8')).toContain('kind: Job');
    expect(sh(project, 'npx tsc')).toBe('');
  });

  describe('with Pulumi', () => {
    beforeAll(
      () =>
        void sh(
          project,
          `npm install ${TOOLS} ${['pulumi', 'kubernetes'].map((name) => `@pulumi/${name}@${versions[`@pulumi/${name}`]}`).join(' ')}`,
        ),
    );
    testEachLoader(project);
  });
});
