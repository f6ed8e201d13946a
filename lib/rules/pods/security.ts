// Rules for pods that break the namespace's Pod Security level, or whose security contexts contradict each other.
import { optionsOf } from '../../model/data';
import type { Path } from '../../model/problem';
import type { Container, PodSpec } from '../../model/props/kubernetes';
import { atLeast, isOfficialImage } from '../../model/version';
import { forProps, listed, say } from '../../model/wording';
import { CHOWN_CONTAINER } from '../../spark/features/shuffle';
import type { Rule, RuleProblem } from '../rule';
import { isServer } from '../runnable';
import { containerPath, describeContainer, eachPod, type PodView, specPath, volumePath } from './view';

// These lists come from Kubernetes' Pod Security Standards.
const BASELINE_CAPABILITY =
  /^(AUDIT_WRITE|CHOWN|DAC_OVERRIDE|FOWNER|FSETID|KILL|MKNOD|NET_BIND_SERVICE|SETFCAP|SETGID|SETPCAP|SETUID|SYS_CHROOT)$/;
const SAFE_SYSCTL =
  /^(kernel\.shm_rmid_forced|net\.ipv4\.(ip_local_port_range|ip_unprivileged_port_start|ip_local_reserved_ports|ping_group_range|tcp_(syncookies|keepalive_(time|intvl|probes)|fin_timeout|[rw]mem)))$/;
const SELINUX_TYPE = /^(container_(init_|kvm_|engine_)?t)?$/;
const APP_ARMOR_ANNOTATION = 'container.apparmor.security.beta.kubernetes.io/';
const RESTRICTED_VOLUME = /^(name|configMap|csi|downwardAPI|emptyDir|ephemeral|image|persistentVolumeClaim|projected|secret)$/;

type Violation = readonly [what: string, at: Path | undefined];
type Context = Pick<NonNullable<PodSpec['securityContext']>, 'seccompProfile' | 'appArmorProfile' | 'seLinuxOptions'>;

function* unconfined({ seccompProfile, appArmorProfile, seLinuxOptions }: Context = {}): Generator<string> {
  if (seccompProfile?.type === 'Unconfined') yield 'an Unconfined seccomp profile';
  if (appArmorProfile?.type === 'Unconfined') yield 'an Unconfined AppArmor profile';
  if (seLinuxOptions?.user || seLinuxOptions?.role || !SELINUX_TYPE.test(seLinuxOptions?.type ?? ''))
    yield 'custom SELinux options';
}

function* baselineViolations(view: PodView): Generator<Violation> {
  const { spec, containers, props } = view;
  for (const { name, hostPath } of spec.volumes ?? []) if (hostPath) yield [`the host path "${name}"`, volumePath(view, name)];
  for (const field of ['hostNetwork', 'hostPID', 'hostIPC'] as const)
    if (spec[field]) yield [field, props.pod?.spec?.[field] ? specPath(view, field) : undefined];
  for (const [key, profile] of Object.entries(view.pod.metadata?.annotations ?? {}))
    if (key.startsWith(APP_ARMOR_ANNOTATION) && !/^(runtime\/default$|localhost\/|$)/.test(profile))
      yield [`the AppArmor annotation ${key}`, props.annotations?.[key] ? [...view.at, 'annotations', key] : undefined];
  for (const what of unconfined(spec.securityContext)) yield [what, specPath(view, 'securityContext')];
  for (const { name } of spec.securityContext?.sysctls ?? [])
    if (name && !SAFE_SYSCTL.test(name)) yield [`the sysctl ${name}`, specPath(view, 'securityContext', 'sysctls')];
  for (const container of containers) {
    const { privileged, capabilities, procMount = 'Default' } = container.securityContext ?? {};
    const found = [...unconfined(container.securityContext)];
    if (privileged) found.push('privileged mode');
    if (procMount !== 'Default' && spec.hostUsers !== false) found.push('procMount');
    for (const name of capabilities?.add ?? []) if (!BASELINE_CAPABILITY.test(name)) found.push(`the capability ${name}`);
    for (const what of found)
      yield [`${what} in ${describeContainer(container)}`, containerPath(view, container, 'securityContext')];
    if (container.ports?.some(({ hostPort }) => hostPort))
      yield [`a host port in ${describeContainer(container)}`, containerPath(view, container, 'ports')];
  }
}

/** From 4.3 Spark itself forbids privilege escalation in the containers that it builds. */
function isRestrictedBySpark({ owner, role, containers }: PodView, container: Container): boolean {
  const isBuiltBySpark = !isServer(owner) && (role === 'executor' || owner.deployMode === 'cluster');
  return container === containers[0] && isBuiltBySpark && atLeast(owner.version, 4, 3);
}

function* restrictedViolations(view: PodView): Generator<Violation> {
  const { spec, containers } = view;
  const ofPod = spec.securityContext ?? {};
  for (const volume of spec.volumes ?? []) {
    const type = Object.keys(volume).find((key) => !RESTRICTED_VOLUME.test(key) && volume[key as 'name'] !== undefined);
    if (type !== undefined) yield [`the ${type} volume "${volume.name}"`, volumePath(view, volume.name)];
  }
  if (ofPod.runAsUser === 0) yield ['user 0', specPath(view, 'securityContext', 'runAsUser')];
  if (ofPod.runAsNonRoot === false) yield ['runAsNonRoot: false', specPath(view, 'securityContext', 'runAsNonRoot')];
  for (const container of containers) {
    const own = container.securityContext ?? {};
    const found: string[] = [];
    if (own.runAsUser === 0) found.push('user 0');
    else if (!(own.runAsNonRoot ?? ofPod.runAsNonRoot !== undefined)) found.push('a user that may be root');
    if (own.allowPrivilegeEscalation ?? !isRestrictedBySpark(view, container)) found.push('privilege escalation');
    if (!own.capabilities?.drop?.includes('ALL') || own.capabilities.add?.some((name) => name !== 'NET_BIND_SERVICE'))
      found.push('capabilities');
    if (!(own.seccompProfile ?? ofPod.seccompProfile)) found.push('the lack of a seccomp profile');
    if (found.length > 0)
      yield [`${listed(found)} in ${describeContainer(container)}`, containerPath(view, container, 'securityContext')];
  }
}

/** Kubernetes 1.34 added a ban on `host` in probes and hooks to `baseline`. Older clusters admit it, so this is a warning. */
function hostProbes(view: PodView): RuleProblem[] {
  return view.containers.flatMap((container) => {
    const { livenessProbe, readinessProbe, startupProbe, lifecycle } = container;
    const handlers = [livenessProbe, readinessProbe, startupProbe, lifecycle?.postStart, lifecycle?.preStop];
    if (!handlers.some((handler) => handler?.httpGet?.host || handler?.tcpSocket?.host)) return [];
    const message = `Pod Security "${view.owner.policy?.podSecurity}" forbids a host in a probe or a hook of ${describeContainer(container)}, from Kubernetes 1.34.`;
    const fix = "remove host: the default is the pod's own address.";
    return [{ severity: 'warning', message, fix, at: containerPath(view, container) }];
  });
}

export const podSecurity: Rule = {
  id: 'pod-security',
  severity: 'error',
  needs: ['security-context'],
  summary:
    "A pod breaks the namespace's Pod Security level, so it would be rejected. Host paths and the host network need `privileged`; `hardening: false` needs `baseline`. A probe's `host` is a warning, as only Kubernetes 1.34 forbids it.",
  ...eachPod((view) => {
    const { policy, props } = view.owner;
    const level = policy?.podSecurity;
    if (level === undefined || level === 'privileged') return [];
    const ofBaseline = [...baselineViolations(view)];
    const violations = ofBaseline.length > 0 || level === 'baseline' ? ofBaseline : [...restrictedViolations(view)];
    if (violations.length === 0) return hostProbes(view);
    const isUnhardened = ofBaseline.length === 0 && props.hardening === false;
    const comply = isUnhardened
      ? forProps('remove hardening: false', 'give the pods a securityContext that meets it')
      : 'remove what is forbidden';
    const lowerLevel = forProps('give the namespace podSecurity:', 'label the namespace');
    return [
      {
        message: `Pod Security "${level}" of namespace "${policy?.name}" forbids ${listed(violations.map(([what]) => what))}.`,
        fix: say`${comply}, or ${lowerLevel} '${ofBaseline.length > 0 ? 'privileged' : 'baseline'}'.`,
        at: isUnhardened ? ['hardening'] : (violations.find(([, at]) => at)?.[1] ?? view.at),
      },
    ];
  }),
};

export const contradictorySecurity: Rule = {
  id: 'contradictory-security',
  severity: 'error',
  needs: ['security-context'],
  summary:
    'A container asks for root or for privileges that its pod forbids, often because of the `hardening` prop. Kubernetes would not start it.',
  ...eachPod(function* (view) {
    const isAssigned = optionsOf(view.owner.props.hardening)?.user === 'assigned';
    const ofPod = view.spec.securityContext ?? {};
    if (isAssigned && ofPod.runAsUser === undefined && view.containers.some(({ name }) => name === CHOWN_CONTAINER)) {
      yield {
        message:
          "a hostPath folder must be chowned to Spark's user, but the user ID is not known, because the cluster assigns it.",
        fix: "give hardening.user a number, or use shuffle: { type: 'pvc' }.",
        at: ['hardening', 'user'],
      };
    }
    if (view.props.pod === undefined) return;
    const orUnharden = view.owner.props.hardening === false ? '' : forProps(', or set hardening: false');
    for (const container of view.containers) {
      const own = container.securityContext ?? {};
      const user = own.runAsUser ?? ofPod.runAsUser;
      const nonRoot = own.runAsNonRoot ?? ofPod.runAsNonRoot;
      const at = (): Path =>
        (own.runAsUser === user && containerPath(view, container, 'securityContext')) || specPath(view, 'securityContext');
      if (nonRoot && user === 0) {
        yield {
          message: `${describeContainer(container)} runs as user 0 under runAsNonRoot, so the kubelet would not start it.`,
          fix: say`set runAsNonRoot: false beside runAsUser${orUnharden}.`,
          at: at(),
        };
      } else if (nonRoot && user === undefined && !isAssigned && isOfficialImage(container.image)) {
        yield {
          message: `${describeContainer(container)} has runAsNonRoot, but its image gives the user by name, and the kubelet can only verify a numeric user ID.`,
          fix: "add runAsUser: 185; or, where the cluster assigns the user, as OpenShift does, set hardening: { user: 'assigned' }.",
          at: at(),
        };
      }
      if (own.allowPrivilegeEscalation === false && (own.privileged || own.capabilities?.add?.includes('CAP_SYS_ADMIN'))) {
        yield {
          message: `${describeContainer(container)} is privileged but has allowPrivilegeEscalation: false, which the API server rejects.`,
          fix: say`set allowPrivilegeEscalation: true on it${orUnharden}.`,
          at: containerPath(view, container, 'securityContext'),
        };
      }
    }
  }),
};
