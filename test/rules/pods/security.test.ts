import { job } from '../../support/synth';
import { accepts, conf, executorSpec, finds, history, OWN_IMAGE, shuffleService, sidecar, sparkContainer } from '../support';

const HOST_SHUFFLE = { shuffle: { type: 'hostPath', path: '/mnt/ssd' } };
const BASELINE = { podSecurity: 'baseline' } as const;
const ROOT = { securityContext: { runAsUser: 0, runAsNonRoot: false } };
const HOST_VOLUME = 'spark.kubernetes.executor.volumes.hostPath.data';

finds('pod-security', 'error', [
  ['hardening off, reported once for both roles', job({ hardening: false }, {}), "driver's and the executors' pods", 'hardening'],
  ['hardening off on a server', history({ hardening: false }, {}), "podSecurity: 'baseline'", 'hardening'],
  ['host path shuffle', job(HOST_SHUFFLE, BASELINE), "podSecurity: 'privileged'", 'shuffle'],
  [
    'a host path volume',
    job({ driver: { volumes: { logs: { hostPath: '/var/log', path: '/logs' } } } }, {}),
    '"logs"',
    'driver/volumes/logs',
  ],
  [
    'a host path in sparkConf',
    job({ sparkConf: { [`${HOST_VOLUME}.mount.path`]: '/data', [`${HOST_VOLUME}.options.path`]: '/data' } }, {}),
    '"data"',
    `sparkConf/${HOST_VOLUME}.mount.path`,
  ],
  ['the shuffle service', shuffleService({}, {}), 'hostNetwork'],
  [
    'the host network',
    executorSpec({ hostNetwork: true, dnsPolicy: 'ClusterFirstWithHostNet' }, {}, BASELINE),
    'hostNetwork',
    'executor/pod/spec/hostNetwork',
  ],
  ['a host port', executorSpec(sidecar({ ports: [{ containerPort: 80, hostPort: 80 }] }), {}, BASELINE), 'host port'],
  ['a root sidecar', executorSpec(sidecar(ROOT), {}, {}), 'user 0', 'executor/pod/spec/containers/0/securityContext'],
  ['a root pod', executorSpec(ROOT, {}, {}), 'user 0', 'executor/pod/spec/securityContext/runAsUser'],
  [
    'a capability',
    executorSpec(sparkContainer({ securityContext: { capabilities: { add: ['SYS_PTRACE'] } } }), {}, BASELINE),
    'SYS_PTRACE',
  ],
  [
    'a baseline capability',
    executorSpec(sparkContainer({ securityContext: { capabilities: { add: ['CHOWN'] } } }), {}, {}),
    "'baseline'",
  ],
  ['an NFS volume', executorSpec({ volumes: [{ name: 'data', nfs: { server: 'nas', path: '/' } }] }, {}, {}), 'nfs volume'],
  ['no seccomp', executorSpec({ securityContext: { seccompProfile: { type: 'Unconfined' } } }, {}, BASELINE), 'Unconfined'],
  [
    'an unsafe sysctl',
    executorSpec({ securityContext: { sysctls: [{ name: 'net.core.somaxconn', value: '1' }] } }, {}, BASELINE),
    'somaxconn',
  ],
]);

finds('contradictory-security', 'error', [
  [
    'root under the hardening',
    executorSpec(sidecar({ securityContext: { runAsUser: 0 } })),
    'hardening: false',
    'executor/pod/spec/containers/0/securityContext',
  ],
  [
    'a root pod under the hardening',
    executorSpec({ securityContext: { runAsUser: 0 } }),
    'user 0',
    'executor/pod/spec/securityContext',
  ],
  [
    'privileged under the hardening',
    executorSpec(sidecar({ securityContext: { privileged: true } })),
    'allowPrivilegeEscalation: true',
  ],
  ['a named user', executorSpec({ securityContext: { runAsNonRoot: true } }, { hardening: false }), 'runAsUser: 185'],
]);

accepts({
  'hardening off under baseline': job({ hardening: false }, BASELINE),
  'hardening off where the level is not known': job({ hardening: false }, { existing: true }),
  'host path shuffle under privileged': job(HOST_SHUFFLE, { podSecurity: 'privileged' }),
  'a root sidecar that says so, under baseline': executorSpec(sidecar(ROOT), {}, BASELINE),
  'a plain sidecar under restricted': executorSpec(sidecar(), {}, {}),
  'the one restricted capability': executorSpec(
    sidecar({ securityContext: { capabilities: { add: ['NET_BIND_SERVICE'] } } }),
    {},
    {},
  ),
  'runAsNonRoot on an image whose user may be a number': executorSpec(
    { securityContext: { runAsNonRoot: true } },
    { hardening: false, ...OWN_IMAGE },
  ),
  'a host path outside any SparkNamespace': conf({
    [`${HOST_VOLUME}.mount.path`]: '/data',
    [`${HOST_VOLUME}.options.path`]: '/data',
  }),
});
