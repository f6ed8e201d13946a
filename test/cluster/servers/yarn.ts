import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Need } from '../../support/needs';
import { settings } from '../support/settings';
import { freePort, HOST, QUICK_JVM, scratch, serve } from './process';

export const needsYarn: Need = [settings.yarnClassPath, 'SPARK_TEST_YARN_CLASSPATH is not set'];

const ADDRESSES = [
  ...['', 'scheduler.', 'resource-tracker.', 'admin.', 'webapp.'].map((part) => `yarn.resourcemanager.${part}address`),
  ...['', 'localizer.', 'webapp.'].map((part) => `yarn.nodemanager.${part}address`),
];

/** A ResourceManager and a NodeManager on the local file system. Returns HADOOP_CONF_DIR, and the folder of the containers' logs. */
export async function startYarn(): Promise<{ configuration: string; logs: string }> {
  const home = scratch();
  const [configuration, logs] = [join(home, 'conf'), join(home, 'logs')];
  const ports: number[] = [];
  for (let count = 0; count < ADDRESSES.length; count++) ports.push(await freePort());
  const properties = {
    ...Object.fromEntries(ADDRESSES.map((name, index) => [name, `${HOST}:${ports[index]}`])),
    'hadoop.tmp.dir': home,
    'yarn.nodemanager.log-dirs': logs,
    'yarn.nodemanager.vmem-check-enabled': false,
    'yarn.nodemanager.disk-health-checker.enable': false,
    // Even with that checker off, a NodeManager refuses a disk that is more than 90% full when it starts.
    'yarn.nodemanager.disk-health-checker.max-disk-utilization-per-disk-percentage': 100,
    'yarn.scheduler.capacity.root.queues': 'default',
    'yarn.scheduler.capacity.root.default.capacity': 100,
    'yarn.scheduler.capacity.maximum-am-resource-percent': 1,
  };
  const xml = Object.entries(properties).map(
    ([name, value]) => `<property><name>${name}</name><value>${value}</value></property>`,
  );
  mkdirSync(configuration);
  const logging = [
    'rootLogger=WARN,out',
    'appender.out=org.apache.log4j.ConsoleAppender',
    'appender.out.layout=org.apache.log4j.SimpleLayout',
  ];
  writeFileSync(join(configuration, 'log4j.properties'), logging.map((line) => `log4j.${line}\n`).join(''));
  for (const file of ['core-site.xml', 'yarn-site.xml'])
    writeFileSync(join(configuration, file), `<configuration>${xml.join('')}</configuration>`);

  const java = [
    'java',
    ...QUICK_JVM,
    '--add-opens=java.base/java.lang=ALL-UNNAMED',
    '-cp',
    `${configuration}:${settings.yarnClassPath}`,
  ];
  const start = (daemon: string, address: string) =>
    serve([...java, `org.apache.hadoop.yarn.server.${daemon}`], ports[ADDRESSES.indexOf(address)]!, { cwd: home });
  await Promise.all([
    start('resourcemanager.ResourceManager', 'yarn.resourcemanager.address'),
    start('nodemanager.NodeManager', 'yarn.nodemanager.address'),
  ]);
  return { configuration, logs };
}
