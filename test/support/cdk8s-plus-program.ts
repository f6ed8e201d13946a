// A user's program with every place where cdk8s-plus and this package meet. Tests compile it and run it with each version of
// cdk8s-plus, so it has no cast, and imports only packages.
import type * as Plus from 'cdk8s-plus-28';
import { Construct } from 'constructs';
import { ExternalSecret, SparkJob, SparkNamespace, SparkPipeline, SparkSubmitProfile } from 'spark-constructs';

const image = 'apache/spark:4.0.4';
const main = { python: 'local:///opt/jobs/etl.py' };

/** Gives values of cdk8s-plus to this package. */
export function giveValues(plus: typeof Plus, scope: Construct): void {
  const namespace = new plus.Namespace(scope, 'team', { metadata: { name: 'team' } });
  const named = (name: string) => ({ metadata: { name, namespace: namespace.name } });
  const login = new plus.Secret(scope, 'login', named('login'));
  const settings = new plus.ConfigMap(scope, 'settings', { ...named('settings'), data: { region: 'eu' } });
  const accessModes = [plus.PersistentVolumeAccessMode.READ_WRITE_MANY];
  const claim = new plus.PersistentVolumeClaim(scope, 'data', { ...named('data'), accessModes });
  const account = new plus.ServiceAccount(scope, 'runner', named('runner'));
  const password: Plus.SecretValue = { secret: login, key: 'password' };
  const volumes = { files: { path: '/files', volume: plus.Volume.fromConfigMap(scope, 'files', settings) } };

  new SparkJob(scope, 'etl', {
    namespace,
    image,
    main,
    serviceAccount: account,
    imagePullSecrets: [plus.Secret.fromSecretName(scope, 'registry', 'registry')],
    eventLog: { claim },
    sparkConf: { 'spark.shop.password': password },
    env: { A: plus.EnvValue.fromValue('a'), B: login.envValue('b'), C: plus.EnvValue.fromConfigMap(settings, 'region') },
    envFrom: [{ secret: login }, { configMap: settings }],
    volumes: { ...volumes, login: { path: '/login', secret: login } },
  });
  new SparkPipeline(scope, 'nightly', { namespace, defaults: { image, volumes }, steps: { load: { main } } });
  new SparkSubmitProfile(scope, 'profile', { namespace, image, submitter: { serviceAccount: account, namespace } });
  new ExternalSecret(scope, 'token', { namespace, store: 'vault', keys: { token: 'shop/token' } });
}

/** Gives this package's constructs to cdk8s-plus. */
export function giveConstructs(plus: typeof Plus, scope: Construct): void {
  const team = new SparkNamespace(scope, 'team', { defaults: { image } });
  const job = new SparkJob(team, 'etl', { main });
  const borrower = new SparkJob(scope, 'borrower', { namespace: team, main, serviceAccount: 'shared' });
  const pipeline = new SparkPipeline(team, 'nightly', { steps: { load: { main } } });
  const steps = Object.values(pipeline.steps);
  const selector: Plus.INamespaceSelector = team;
  const named = (name: string) => ({ metadata: { name, namespace: selector.toNamespaceSelectorConfig().names?.[0] } });

  /** A company's construct that stands for the job inside it. */
  class Wrapper extends Construct implements Plus.IPodSelector, Plus.INetworkPolicyPeer {
    toPodSelectorConfig(): Plus.PodSelectorConfig {
      return job.toPodSelectorConfig();
    }
    toNetworkPolicyPeerConfig(): Plus.NetworkPolicyPeerConfig {
      return job.toNetworkPolicyPeerConfig();
    }
    toPodSelector(): Plus.IPodSelector {
      return job.toPodSelector();
    }
  }

  new plus.Secret(scope, 'login', named('login')).permissions.grantRead(job, borrower, pipeline, ...steps);
  new plus.Role(scope, 'role', named('role')).bind(job.serviceAccount, borrower.serviceAccount, pipeline.serviceAccount);
  new plus.Service(scope, 'service', { ...named('service'), selector: job, ports: [{ port: 4040 }] });
  const policy = new plus.NetworkPolicy(scope, 'policy', { ...named('policy'), selector: job });
  for (const peer of [...steps, new Wrapper(scope, 'wrapper')]) policy.addIngressRule(peer);

  const containers = [{ image: 'postgres', portNumber: 5432 }];
  const database = new plus.Deployment(scope, 'database', {
    ...named('database'),
    containers,
    serviceAccount: job.serviceAccount,
  });
  database.connections.allowFrom(job);
  for (const step of steps) database.connections.allowFrom(step, { isolation: plus.PodConnectionsIsolation.POD });
  database.connections.allowTo(borrower);
  database.scheduling.colocate(job);
  database.scheduling.separate(borrower);
}

/** A subclass may override the methods with the types of its own cdk8s-plus. */
export class OverridingJob extends SparkJob {
  override toPodSelectorConfig(): Plus.PodSelectorConfig {
    return super.toPodSelectorConfig();
  }
  override toNetworkPolicyPeerConfig(): Plus.NetworkPolicyPeerConfig {
    return super.toNetworkPolicyPeerConfig();
  }
  override toPodSelector(): Plus.IPodSelector {
    return this;
  }
}

/** Is only compiled. */
export function mistakes(scope: Construct, secret: Plus.Secret, many: Plus.Namespaces, volume: Plus.PersistentVolume): void {
  // @ts-expect-error A Secret has a name, but is no namespace.
  new SparkJob(scope, 'a', { main, namespace: secret });
  // @ts-expect-error A selection of namespaces has no one name.
  new SparkJob(scope, 'b', { main, namespace: many });
  // @ts-expect-error A pod mounts a claim, and not a PersistentVolume.
  new SparkJob(scope, 'c', { main, volumes: { data: { path: '/data', volume } } });
}
