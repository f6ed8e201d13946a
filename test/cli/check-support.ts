import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { folderOf } from '../support/folder';

export const MAIN = join(__dirname, '../../build/lib/cli/main.js');
export const GOOD = `apiVersion: sparkoperator.k8s.io/v1beta2
kind: SparkApplication
metadata:
  name: etl
spec:
  type: Python
  sparkVersion: 4.0.4
  image: example.com/etl:2
  mainApplicationFile: local:///etl.py
  arguments: [café]
  driver:
    serviceAccount: spark
    memory: 2g
  executor:
    serviceAccount: spark
    memory: 2g
`;
export const BAD = GOOD.replace('2g', '256m');
export const WARNED = GOOD.replace('etl:2', 'etl:latest');

export function run(args: string, files: Record<string, string | Buffer> | string = {}, input = '') {
  const cwd = typeof files === 'string' ? files : folderOf(files);
  return spawnSync(process.execPath, [MAIN, ...args.split(' ').filter(Boolean)], { cwd, input, encoding: 'utf8' });
}
