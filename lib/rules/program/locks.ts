// Rules for what a lock file or a pyproject.toml tells of the install, before any pod tries it.
import { distinct } from '../../model/data';
import type { Path } from '../../model/problem';
import { holdsInPod, type PodPlatform } from '../../model/sources/requirements/markers';
import type { LockedDetails, PythonBound, Requirement } from '../../model/sources/requirements/types';
import { isSourceDistribution, isWheel, MACHINES, wheelFits } from '../../model/sources/requirements/wheels';
import { listed } from '../../model/wording';
import type { Workload } from '../../model/workload';
import { isBundledWithSpark, pipFilesOf, podPlatformOf, unhashedPackagesOf } from '../../spark/features/pip';
import { driverImage, podsOf } from '../pods/view';
import type { Rule } from '../rule';

type Locked = Requirement & { readonly locked: LockedDetails };

/** Without `dependencies.pip`, the requirements are the program's own. */
function placeOf({ props }: Workload): Path {
  return props.dependencies?.pip ? ['dependencies', 'pip'] : ['main', 'python'];
}

function described(packages: readonly Requirement[]): string {
  return listed(packages.map(({ name, locked, place }) => `${distinct([name, locked?.version]).join(' ')} (${place})`));
}

function installedPackages(workload: Workload): Locked[] {
  if (pipFilesOf(workload) === undefined) return [];
  return (workload.sources.requirements ?? []).filter((line): line is Locked => !!line.locked && !isBundledWithSpark(line));
}

const minorOf = (python: string): string => python.replace(/\.\d+$/, '');

export const staleLock: Rule = {
  id: 'stale-lock',
  severity: 'warning',
  summary:
    'A lock file no longer matches its `pyproject.toml`. Pods install what the lock has, so a new dependency is missing there.',
  workload: (workload) => (workload.sources.staleLock ? [{ ...workload.sources.staleLock, at: placeOf(workload) }] : []),
};

export const pythonVersionMismatch: Rule = {
  id: 'python-version-mismatch',
  severity: 'warning',
  summary:
    "A project's or a script's `requires-python` excludes the official image's Python. An error if a locked package excludes it, because pip refuses that package.",
  *workload(workload) {
    const platform = podPlatformOf(workload);
    if (platform.python === undefined) return;
    const python = minorOf(platform.python);
    const misses = (bound: PythonBound | undefined): boolean =>
      bound !== undefined && holdsInPod(bound.allowed, platform) === false;
    const has = `the image "${driverImage(workload)}" has Python ${platform.python}`;
    const refused = installedPackages(workload).filter(
      ({ locked }) => holdsInPod(locked.marker, platform) && misses(locked.requiresPython),
    );
    const bound = workload.sources.pythonBounds?.find(misses);
    const relock = workload.sources.isLocked ? ' and lock the project again' : '';
    const fix = `write requires-python = ">=${python}"${relock}, or use an image that has the Python it asks for.`;
    const at = placeOf(workload);
    if (refused.length > 0) yield { severity: 'error', message: `${has}, for which pip refuses ${described(refused)}.`, fix, at };
    else if (bound)
      yield {
        message: `${bound.place} asks for Python ${bound.text}, but ${has}, so the install or the program may fail.`,
        fix,
        at,
      };
  },
};

/** The platforms on which the pods may land. A pod that does not select a processor may get either. */
function platformsOf(workload: Workload): PodPlatform[] {
  const selected = podsOf(workload).map(({ spec }) => MACHINES[spec.nodeSelector?.['kubernetes.io/arch'] ?? '']);
  const machines = distinct(selected.flatMap((machine) => machine ?? Object.values(MACHINES)));
  return machines.map((machine) => ({ ...podPlatformOf(workload), machine }));
}

export const missingWheel: Rule = {
  id: 'missing-wheel',
  severity: 'warning',
  summary:
    "A locked package has no wheel for the official image's Python on Linux, so each pod must build it, with no compiler. An error if it has no source distribution either.",
  *workload(workload) {
    const { python } = podPlatformOf(workload);
    if (python === undefined) return;
    const platforms = platformsOf(workload);
    const lacksWheel = ({ locked: { marker, files } }: Locked, platform: PodPlatform): boolean =>
      holdsInPod(marker, platform) !== false && files.length > 0 && !files.some(({ name }) => wheelFits(name, platform));
    // Few clusters have ARM nodes, so a gap there counts only for pods that select them.
    const likely = platforms.find(({ machine }) => machine === MACHINES.amd64) ?? platforms[0] ?? {};
    // Whoever depends on the URL of a source archive has chosen to build it.
    const lacking = installedPackages(workload).filter(
      (one) => lacksWheel(one, likely) && (!one.text.includes(' @ ') || one.locked.files.some(({ name }) => isWheel(name))),
    );
    const hasFile = ({ locked }: Locked, isOfKind: (name: string) => boolean): boolean =>
      locked.files.some(({ name }) => isOfKind(name));
    const target = `Python ${minorOf(python)} on Linux ${likely.machine}, which the image "${driverImage(workload)}" has`;
    const fix = `lock a version that has a wheel for Python ${minorOf(python)}, or use an image that has the package or can build it.`;
    const at = placeOf(workload);

    const hopeless = lacking.filter((one) => !hasFile(one, isSourceDistribution));
    const isCertain = (one: Locked): boolean =>
      platforms.every((platform) => holdsInPod(one.locked.marker, platform) && lacksWheel(one, platform));
    if (hopeless.length > 0)
      yield {
        severity: hopeless.some(isCertain) ? 'error' : 'warning',
        message: `there is no source distribution of ${described(hopeless)}, and no wheel for ${target}.`,
        fix,
        at,
      };
    const built = lacking.filter((one) => !hopeless.includes(one));
    if (built.length > 0)
      yield {
        message: `there is no wheel of ${described(built)} for ${target}. Each pod builds from source, which fails for native code, as that image has no compiler.`,
        fix: `${fix} If the package is pure Python, suppress this rule.`,
        at,
      };
  },
};

export const uncheckedHashes: Rule = {
  id: 'unchecked-hashes',
  severity: 'warning',
  summary:
    'A lock has a package without a hash, such as one from git. pip checks the hashes of all packages or of none, so none is checked.',
  *workload(workload) {
    const unhashed = unhashedPackagesOf(workload);
    if (unhashed.length === 0 || !installedPackages(workload).some(({ locked }) => locked.files.some(({ hash }) => hash))) return;
    yield {
      message: `the lock has no hash for ${described(unhashed)}, so pip does not check the hash of any package.`,
      fix: 'depend on a release on an index that gives SHA-256 hashes, or on the URL of an archive, and lock the project again.',
      at: placeOf(workload),
    };
  },
};

export const ignoredRequirementSetting: Rule = {
  id: 'ignored-requirement-setting',
  severity: 'warning',
  summary:
    "A project without a lock has settings that are not passed to pip in the pods, such as uv's overrides, one index for one package, or the dependencies in a `setup.py`.",
  workload: (workload) => (workload.sources.ignoredSettings ?? []).map((notice) => ({ ...notice, at: placeOf(workload) })),
};
