import { join } from 'node:path';
import { folderOf } from '../../support/folder';

export const MIB = 2 ** 20;
export const LOGS = join(__dirname, 'logs');
export const FULL_LOG = join(LOGS, 'eventlog_v2_spark-4.0-all-metrics');

export function fileWith(content: string | Buffer): string {
  return join(folderOf({ log: content }), 'log');
}
