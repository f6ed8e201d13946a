import { holdsInPod } from '../../model/sources/requirements/markers';
import type { Requirement } from '../../model/sources/requirements/types';
import { compareVersions, isOfficialImage } from '../../model/version';
import { listed } from '../../model/wording';
import { isBundledWithSpark, mayApply, pipFilesOf, podPlatformOf } from '../../spark/features/pip';
import { driverImage } from '../pods/view';
import type { Rule } from '../rule';

const AT = ['dependencies', 'pip'];

/** Returns the requirement without its environment markers and options. */
function specifierOf({ text }: Requirement): string {
  return text.replace(/;.*|\s--.*/, '');
}

function isPinned(requirement: Requirement): boolean {
  const specifier = specifierOf(requirement);
  if (specifier.includes('git+')) return /:\/\/[^/]*\/[^@]*@./.test(specifier);
  return specifier.includes('://') || /===?\s*[^\s,*]+\s*([,)]|$)/.test(specifier);
}

export const unpinnedRequirement: Rule = {
  id: 'unpinned-requirement',
  severity: 'warning',
  summary:
    'A Python requirement has no exact version. Each pod runs its own `pip install`, so a new release can reach some executors and not others.',
  *workload(workload) {
    if (pipFilesOf(workload) === undefined) return;
    const all = (workload.sources.requirements ?? []).filter((line) => !line.text.startsWith('-') && !isBundledWithSpark(line));
    const pinned = new Set(all.filter(isPinned).map(({ name, place }) => name ?? place));
    const loose = all.filter(({ name, place, isConstraint }) => !isConstraint && !pinned.has(name ?? place));
    if (loose.length === 0) return;
    yield {
      message: `no exact version is given for ${listed(loose.map(({ name = 'a URL', place }) => `${name} (${place})`))}, so runs and pods may differ.`,
      fix: loose.some(({ place }) => place.endsWith('pyproject.toml'))
        ? 'lock the project with uv lock or poetry lock, and use the lock file.'
        : "write each like 'name==1.2.3', as pip freeze or pip-compile does.",
      at: AT,
    };
  },
};

export const pysparkRequirement: Rule = {
  id: 'pyspark-requirement',
  severity: 'warning',
  summary:
    "Requirements ask for another minor version of `pyspark` than the image has, or for its extras. The image's `pyspark` is used, and neither that version nor the extras are installed.",
  *workload(workload) {
    const { sources, version } = workload;
    for (const requirement of sources.requirements?.filter(({ name }) => name === 'pyspark') ?? []) {
      if (!mayApply(requirement, podPlatformOf(workload))) continue;
      const specifier = specifierOf(requirement);
      const line = /[=~]=\s*(\d+\.\d+)/.exec(specifier)?.[1];
      if (line !== undefined && !version.assumed && compareVersions(line, version.text) !== 0) {
        yield {
          message: `${requirement.place} asks for pyspark ${line}, but the program runs on the image's ${version.text}.`,
          fix: `write pyspark==${version.text}${requirement.locked ? ' in pyproject.toml and lock it again' : ''}, or use an image of Spark ${line}.`,
          at: AT,
        };
      }
      if (specifier.includes('[')) {
        yield {
          message: `${requirement.place} asks for extras of pyspark, which are not installed, as the image has Spark.`,
          fix: "list the extras' packages yourself, such as pandas and pyarrow, and remove the brackets.",
          at: AT,
        };
      }
    }
  },
};

export const requirementNeedsGit: Rule = {
  id: 'requirement-needs-git',
  severity: 'error',
  summary: "A Python requirement is a `git+` URL, and Spark's official image has no git with which pip could fetch it.",
  *workload(workload) {
    if (pipFilesOf(workload) === undefined || !isOfficialImage(driverImage(workload))) return;
    for (const { name = 'a requirement', text, place, isConstraint, locked } of workload.sources.requirements ?? []) {
      if (isConstraint || !/(^|[\s@])git\+\w+:/.test(text)) continue;
      // A requirement with an environment marker may be for another platform.
      const applies = locked && holdsInPod(locked.marker, podPlatformOf(workload));
      if (applies === false) continue;
      yield {
        severity: applies || !/\s;/.test(text) ? 'error' : 'warning',
        message: `${name} (${place}) is fetched with git, which the image "${driverImage(workload)}" does not have.`,
        fix: "give the URL of an archive of that commit, as in 'name @ https://github.com/OWNER/REPOSITORY/archive/COMMIT.zip', or use an image that has git.",
        at: AT,
      };
    }
  },
};
