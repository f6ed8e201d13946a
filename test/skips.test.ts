import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const rootDir = mkdtempSync(join(tmpdir(), 'skips-'));
afterAll(() => rmSync(rootDir, { recursive: true }));

test('a run fails for each test that is skipped for want of something that it may not lack', () => {
  const titles = ['chart (skipped: helm is not on the PATH)', 'alert (skipped: promtool is not on the PATH)', 'forgotten'];
  writeFileSync(join(rootDir, 'a.test.js'), titles.map((title) => `test.skip('${title}', () => {});`).join('\n'));
  const config = JSON.stringify({ rootDir, transform: {}, reporters: [join(__dirname, 'support/skip-reporter.js')] });
  const { status, stderr } = spawnSync(process.execPath, [require.resolve('jest/bin/jest'), '--config', config], {
    encoding: 'utf8',
    env: { ...process.env, SPARK_TEST_MAY_LACK: 'helm kubectl' },
  });
  expect({ status, stderr }).toEqual({ status: 1, stderr: `These tests should have run:\n  ${titles[1]}\n  forgotten\n` });
});
