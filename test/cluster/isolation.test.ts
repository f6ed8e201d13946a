// `isolation` and `networkPolicy` on a cluster that enforces NetworkPolicies.
import { SparkJob } from 'spark-constructs';
import { type Need, testIf } from '../support/needs';
import { getItems, kubectl } from './support/kubectl';
import { Sandbox } from './support/sandbox';
import { settings } from './support/settings';

const needsEnforcer: Need = [settings.enforcesNetworkPolicy, 'SPARK_TEST_ENFORCES_NETWORK_POLICY is not set'];

const COUNTS = `import time
from pyspark.sql import SparkSession
print("COUNT", SparkSession.builder.getOrCreate().range(3).count(), flush=True)
`;
const STAYS = { python: { inline: `${COUNTS}time.sleep(3600)` } };
const CONNECTS = `import socket, sys
try:
    socket.create_connection((sys.argv[1], int(sys.argv[2])), 3)
    print("open")
except OSError:
    print("closed")`;

const inNamespace = ({ name }: Sandbox) => ({ namespaceSelector: { matchLabels: { 'kubernetes.io/metadata.name': name } } });

/** A pod that listens on the ports 8081 and 8082. */
async function neighbour(sandbox: Sandbox, name: string, labels: object = {}): Promise<any> {
  const command = ['bash', '-c', 'python3 -m http.server 8081 & exec python3 -m http.server 8082'];
  const spec = { terminationGracePeriodSeconds: 0, containers: [{ name, image: settings.image, command }] };
  sandbox.create({ apiVersion: 'v1', kind: 'Pod', metadata: { name, labels }, spec });
  return sandbox.until(`${name} to run`, () => {
    const pod = sandbox.get('pod', name);
    return pod.status.phase === 'Running' && pod;
  });
}

function openSandbox(): Sandbox {
  const sandbox = new Sandbox({ podSecurity: 'baseline' });
  sandbox.apply();
  return sandbox;
}

function reaches({ metadata, spec }: any, target: any, port: number): boolean {
  const exec = ['-n', metadata.namespace, 'exec', metadata.name, '-c', spec.containers[0].name, '--'];
  return kubectl([...exec, 'python3', '-c', CONNECTS, target.status.podIP, String(port)]).trim() === 'open';
}

const apiServerSlices = () => getItems('-n', 'default', 'endpointslices', '-l', 'kubernetes.io/service-name=kubernetes');

function apiServerAddresses(): string[] {
  return apiServerSlices().flatMap(({ endpoints }) =>
    endpoints.flatMap(({ addresses }: any) => addresses.map((one: string) => `${one}/32`)),
  );
}

/** The rule that a user adds if the API server listens on an unusual port. */
function egressToApiServer(): { ports: { port: number }[] }[] {
  const { port } = apiServerSlices()[0].ports[0];
  return [443, 6443].includes(port) ? [] : [{ ports: [{ port }] }];
}

async function podsOf(sandbox: Sandbox, workload: string): Promise<any[]> {
  await sandbox.logged(workload, /COUNT 3/);
  return [...(await sandbox.running(workload, 'driver')), ...(await sandbox.running(workload, 'executor'))];
}

testIf(needsEnforcer)('Spark runs in an isolated namespace, and only the declared connections are open', async () => {
  const [ops, data] = [openSandbox(), openSandbox()];
  const [gateway, database] = await Promise.all([neighbour(ops, 'gateway'), neighbour(data, 'database')]);
  const isolation = {
    allowFrom: [inNamespace(ops)],
    egress: [{ to: [inNamespace(data)], ports: [{ port: 8081 }] }],
    apiServer: apiServerAddresses(),
  };
  const team = new Sandbox({ podSecurity: 'baseline', isolation });
  // In edition 1 this policy would allow all egress, if the namespace were not isolated.
  team.apply((scope) => new SparkJob(scope, 'etl', { main: STAYS, ui: true, networkPolicy: true }));
  const [[driver, executor], notebook] = await Promise.all([podsOf(team, 'etl'), neighbour(team, 'notebook')]);
  const table = () => ({
    'driver to the declared port': reaches(driver, database, 8081),
    'executor to the declared port': reaches(executor, database, 8081),
    'driver to its own namespace': reaches(driver, notebook, 8081),
    'own namespace to the UI': reaches(notebook, driver, 4040),
    'allowFrom to the UI': reaches(gateway, driver, 4040),
    'driver to another port': reaches(driver, database, 8082),
    'executor to another namespace': reaches(executor, gateway, 8081),
    'a pod that is no workload to another namespace': reaches(notebook, gateway, 8081),
    "allowFrom to Spark's own port": reaches(gateway, driver, 7078),
    'another namespace to the UI': reaches(database, driver, 4040),
    'another namespace to a pod that is no workload': reaches(database, notebook, 8081),
  });
  const isolated = table();
  expect(isolated).toEqual(Object.fromEntries(Object.keys(isolated).map((row, index) => [row, index < 5])));

  team.kubectl(['delete', 'networkpolicies', '--all']);
  await team.until('every connection to open without the policies', () => Object.values(table()).every(Boolean), 60);
});

testIf(needsEnforcer)(
  "under isolation with no allowFrom, Prometheus reaches a job's metrics, and cluster mode works",
  async () => {
    const ops = openSandbox();
    const [prometheus, other] = await Promise.all([
      neighbour(ops, 'prometheus', { 'app.kubernetes.io/name': 'prometheus' }),
      neighbour(ops, 'other'),
    ]);
    const team = new Sandbox({ isolation: { egress: egressToApiServer() } });
    team.apply((scope) => new SparkJob(scope, 'etl', { edition: 2, main: STAYS, metrics: true, deployMode: 'cluster' }));
    const [driver] = await podsOf(team, 'etl');
    expect([reaches(prometheus, driver, 4040), reaches(other, driver, 4040), reaches(driver, other, 8081)]).toEqual([
      true,
      false,
      false,
    ]);
  },
);

for (const [edition, isOpen] of [
  [1, true],
  [2, false],
] as const)
  testIf(needsEnforcer)(
    `beside a default-deny policy, a job with networkPolicy runs in edition ${edition}, and egress open is ${isOpen}`,
    async () => {
      const other = await neighbour(openSandbox(), 'other');
      const team = new Sandbox();
      team.apply();
      const spec = { podSelector: {}, policyTypes: ['Ingress', 'Egress'] };
      team.create({ apiVersion: 'networking.k8s.io/v1', kind: 'NetworkPolicy', metadata: { name: 'deny' }, spec });
      const networkPolicy = edition === 1 || { egress: egressToApiServer() };
      team.apply((scope) => new SparkJob(scope, 'etl', { edition, main: STAYS, networkPolicy, metrics: true }));
      const [driver] = await podsOf(team, 'etl');
      expect([reaches(driver, other, 8081), reaches(other, driver, 4040)]).toEqual([isOpen, isOpen]);
    },
  );
