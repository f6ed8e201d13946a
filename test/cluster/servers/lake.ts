import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import type { Need } from '../../support/needs';
import { settings } from '../support/settings';
import { freePort, HOST, QUICK_JVM, serve } from './process';

export const needsS3: Need = [settings.s3Endpoint, 'SPARK_TEST_S3_ENDPOINT is not set'];
export const needsIceberg: Need = [settings.icebergClassPath, 'SPARK_TEST_ICEBERG_CLASSPATH is not set'];
export const AWS_VARIABLES = { AWS_ACCESS_KEY_ID: 'tester', AWS_SECRET_ACCESS_KEY: 'unchecked', AWS_REGION: 'us-east-1' };

export async function newBucket(): Promise<string> {
  const name = `spark-test-${randomBytes(4).toString('hex')}`;
  const { ok } = await fetch(`${settings.s3Endpoint}/${name}`, { method: 'PUT' });
  if (!ok) throw new Error('The S3 server made no bucket.');
  return name;
}

/** A REST catalog that lists its tables in a database and keeps them in a new bucket. */
export async function startRestCatalog(database: string, password: string) {
  const port = await freePort();
  const warehouse = `s3://${await newBucket()}/tables`;
  const java = ['java', ...QUICK_JVM, '-cp', settings.icebergClassPath!, join(__dirname, 'RestCatalog.java')];
  const env = { ...process.env, ...AWS_VARIABLES };
  await serve([...java, HOST, String(port), database, password, settings.s3Endpoint!, warehouse], port, { env });
  return { type: 'iceberg-rest' as const, uri: `http://${HOST}:${port}`, warehouse };
}
