import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { SparkJob } from 'spark-constructs';
import { testIf } from '../support/needs';
import { needsBackend } from './support/kubectl';
import { Sandbox } from './support/sandbox';

const page = readFileSync('docs/run/kubectl.md', 'utf8');

for (const backend of ['native', 'kubeflow', 'apache'] as const) {
  testIf(needsBackend(backend))(`${backend}: the documented commands wait for a job and tell its result`, async () => {
    const sandbox = new Sandbox();
    const commands = new RegExp(`### ${backend}\\s+\`\`\`sh\\n([^]*?)\`\`\``)
      .exec(page)![1]!
      .replaceAll('kubectl ', `kubectl -n ${sandbox.name} `);
    for (const [name, status] of [
      ['good', 0],
      ['bad', 1],
    ] as const) {
      sandbox.apply((team) => new SparkJob(team, name, { backend, main: { python: { inline: `raise SystemExit(${status})` } } }));
      expect(spawnSync('sh', ['-c', commands.replaceAll('/sales', `/${name}`)], { timeout: 420_000 }).status).toBe(status);
      expect(sandbox.pods(name, 'driver')).toHaveLength(1);
    }
  });
}
