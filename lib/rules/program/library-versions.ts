// The rule for pinned Python libraries that install but then fail with this Spark, its Java or another pinned library.
import { importsOf } from '../../model/sources/python/imports';
import { holdsInPod } from '../../model/sources/requirements/markers';
import { atLeast, compareVersions, lineOf } from '../../model/version';
import type { Workload } from '../../model/workload';
import { podPlatformOf } from '../../spark/features/pip';
import { javaOf } from '../../spark/releases';
import type { Rule, RuleProblem } from '../rule';
import { pythonProgramOf } from './python';

const AT = ['dependencies', 'pip'];

/** These minimums come from require_minimum_* in pyspark/sql/pandas/utils.py of each release line. */
const MIN_VERSIONS: Readonly<Record<string, Readonly<Record<string, string>>>> = {
  '3.5': { pandas: '1.0.5', pyarrow: '4.0.0' },
  '4.0': { pandas: '2.0.0', pyarrow: '11.0.0', numpy: '1.21' },
  '4.1': { pandas: '2.2.0', pyarrow: '15.0.0', numpy: '1.22' },
};
/** Releases up to these were built for numpy 1, and do not keep pip from installing numpy 2 beside them. */
const BUILT_FOR_NUMPY_1 = { pandas: '2.0', pyarrow: '14' };

interface Pin {
  readonly version: string;
  readonly text: string;
}

function pinsOf(workload: Workload): Map<string | undefined, Pin> {
  const pins = (workload.sources.requirements ?? []).flatMap(({ name, text, place, locked }) => {
    // A requirement with an environment marker may be for another Python version, so it is skipped unless a lock tells.
    const applies = locked && holdsInPod(locked.marker, podPlatformOf(workload));
    const version = applies ? locked.version : /^[^;]*?[=~]=\s*(\d+(?:\.\d+)*)[^;]*$/.exec(text)?.[1];
    return version === undefined ? [] : [[name, { version, text: `${name} ${version} (${place})` }] as const];
  });
  return new Map(pins);
}

function* clashes(workload: Workload): Generator<RuleProblem> {
  const { version } = workload;
  const pins = pinsOf(workload);
  if (pins.size === 0) return;
  const clash = (message: string, fix: string): RuleProblem => ({ message, fix, at: AT });
  const from = (name: string, least: string): Pin | undefined => {
    const pin = pins.get(name);
    return pin && compareVersions(pin.version, least) >= 0 ? pin : undefined;
  };
  const numpy2 = from('numpy', '2');
  for (const [name, last] of Object.entries(BUILT_FOR_NUMPY_1)) {
    const pin = pins.get(name);
    if (numpy2 && pin && compareVersions(pin.version, last) <= 0)
      yield clash(
        `${pin.text} was built for numpy 1, and cannot be imported beside ${numpy2.text}.`,
        `use a newer ${name}, or numpy==1.26.4.`,
      );
  }
  if (version.assumed) return;
  const line = lineOf(version);
  for (const [name, least] of Object.entries(MIN_VERSIONS[line] ?? {})) {
    const pin = pins.get(name);
    if (pin && !from(name, least))
      yield clash(`${pin.text} is too old for Spark ${line}, which refuses to use it.`, `use ${name} ${least} or later.`);
  }
  if (!pythonProgramOf(workload).some((module) => importsOf(module).some((name) => /^pyspark\.pandas\b/.test(name)))) return;
  const pandas3 = from('pandas', '3');
  if (pandas3 && !atLeast(version, 4, 2))
    yield clash(`the program imports pyspark.pandas, which on Spark ${line} fails with ${pandas3.text}.`, 'use pandas==2.2.3.');
  if (numpy2 && !atLeast(version, 4, 0))
    yield clash(
      `the program imports pyspark.pandas, which on Spark ${line} fails with ${numpy2.text}.`,
      'use numpy==1.26.4, or Spark 4.0.',
    );
}

/** Spark 3.5 has Arrow 12, and Arrow supports Java 21 only from version 13. */
function arrowOnNewJava({ sources, version, image }: Workload): RuleProblem[] {
  const java = javaOf(version, image) ?? Number(/(?:java|jdk|jre)-?(\d+)/.exec(image)?.[1]);
  const pyarrow = sources.requirements?.find(({ name }) => name === 'pyarrow');
  if (pyarrow === undefined || version.assumed || atLeast(version, 4, 0) || !(java >= 21)) return [];
  const message = `the job installs pyarrow (${pyarrow.place}), but the Arrow of Spark ${lineOf(version)} fails on Java ${java}, so pandas UDFs fail.`;
  return [{ message, fix: 'use an image with Java 17, or Spark 4.0.', at: AT }];
}

export const incompatibleLibrary: Rule = {
  id: 'incompatible-library',
  severity: 'warning',
  summary:
    'A pinned Python library is known not to work with this Spark, its Java or another pin, as numpy 2 with `pyspark.pandas` on Spark 3.5.',
  workload: (workload) => [...clashes(workload), ...arrowOnNewJava(workload)],
};
