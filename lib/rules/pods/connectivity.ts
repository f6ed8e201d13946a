// Rules for what a pod must be able to reach: the cluster's DNS, its image registry and the API server.
import { atLeast } from '../../model/version';
import { sparkContainer } from '../../spark/draft';
import { API_SERVER_HOST } from '../../spark/features/network';
import type { Rule } from '../rule';
import { originOf, runsLocally } from '../runnable';
import { eachPod } from './view';

export const hostNetworkDns: Rule = {
  id: 'host-network-dns',
  severity: 'warning',
  summary:
    "A pod is on the host's network with no `dnsPolicy`, so it uses its node's DNS and may find no Service. Edition 2 sets the policy.",
  ...eachPod(function* ({ spec, at }) {
    if (!spec.hostNetwork || spec.dnsPolicy !== undefined) return;
    yield {
      message: "hostNetwork has no dnsPolicy, so the names of the API server and of the driver's Service may not resolve.",
      fix: "set dnsPolicy: 'ClusterFirstWithHostNet' beside it.",
      at: [...at, 'pod', 'spec', 'hostNetwork'],
    };
  }),
};

export const driverOnlyPullSecret: Rule = {
  id: 'driver-only-pull-secret',
  severity: 'warning',
  summary: "The driver's pod has a pull secret, and the executors, which pull the same image, have none.",
  *workload(workload) {
    const { driver, executor, props } = workload;
    const isSameImage = sparkContainer(driver.pod).image === sparkContainer(executor.pod).image;
    const hasOwn = Boolean(props.driver.pod?.spec?.imagePullSecrets?.length);
    if (!hasOwn || !isSameImage || executor.pod.spec?.imagePullSecrets?.length || runsLocally(workload)) return;
    yield {
      message: 'only the driver has a pull secret, and the executors pull the same image.',
      fix: "move it to the workload's imagePullSecrets, which applies to the driver and the executors.",
      at: ['driver', 'pod', 'spec', 'imagePullSecrets'],
    };
  },
};

export const proxiedApiServer: Rule = {
  id: 'proxied-api-server',
  severity: 'warning',
  summary:
    "The driver's calls to the API server may go to a proxy, and then no executor starts. If the definition shows all of the driver's variables, the library adds the API server to `NO_PROXY` itself.",
  *workload(workload) {
    if (runsLocally(workload)) return;
    const names = workload.driver.pod.spec?.containers?.[0]?.env?.map(({ name }) => name) ?? [];
    const proxy = names.find((name) => name === 'HTTPS_PROXY' || name === 'ALL_PROXY');
    if (proxy !== undefined && !names.includes('NO_PROXY')) {
      yield {
        message: `${proxy} also sends the driver's calls to the API server through the proxy, unless envFrom sets a NO_PROXY that exempts the API server.`,
        fix: `set NO_PROXY in env, with ${API_SERVER_HOST} in it.`,
        at: ['driver', 'env', proxy],
      };
    }
    // Before Spark 4 the driver's Kubernetes client uses OkHttp, which also follows Java's proxy properties.
    const key = 'spark.driver.extraJavaOptions';
    const options = workload.conf[key] ?? '';
    if (
      !atLeast(workload.version, 4, 0) &&
      options.includes('-Dhttps.proxyHost=') &&
      !options.includes('-Dhttp.nonProxyHosts=')
    ) {
      yield {
        message: `-Dhttps.proxyHost also sends a Spark ${workload.version.text} driver's calls to the API server through the proxy.`,
        fix: `add '-Dhttp.nonProxyHosts=${API_SERVER_HOST}'.`,
        at: originOf(workload, key),
      };
    }
  },
};
