import { isDeferred } from '../../model/deferred';
import type { Path } from '../../model/problem';
import { sparkMebibytes } from '../../model/units';
import { given, prop, say, type Wording } from '../../model/wording';
import { type Role, ROLES } from '../../model/workload';
import { javaOf } from '../../spark/releases';
import { driverImage } from '../pods/view';
import type { Rule, RuleProblem } from '../rule';
import { anyRunnable, isServer, originOf, type Runnable } from '../runnable';

// Spark tells Java to ignore unrecognized options, so only options that Java knows can keep it from starting.
const COLLECTOR = /^-XX:([-+])Use(G1|Parallel|Serial|Z|Shenandoah|Epsilon)GC$/;
const EXPERIMENTAL =
  /^-XX:[-+]?(UseEpsilonGC|G1(Max)?NewSizePercent|G1MixedGCLiveThresholdPercent|G1OldCSetRegionThresholdPercent)\b/;
const SIZED = /^(-Xm[ns]|-Xss|-XX:(?:Max(?:DirectMemory|Metaspace)|Metaspace|ReservedCodeCache|G1HeapRegion)Size=)(.*)$/;
const GONE_IN_JAVA_9 = /^(-Djava\.(ext|endorsed)\.dirs(?==.)|-Xbootclasspath\/p)/;
const TAKES_VALUE = /^(--[a-z-]+|-cp|-classpath|-p)$/;

type Fault = readonly [word: string, why: string, fix: Wording];

/** Splits like Spark's `splitCommandString`, but keeps the quotes, because no check here needs a quoted word's text. */
function wordsOf(options: string): string[] {
  return options.match(/(?:"(?:\\.|[^"\\])*"|'[^']*'|\\.|\S)+/gs) ?? [];
}

function* collectorFaults(words: readonly string[]): Generator<Fault> {
  const chosen = new Map<string, string>();
  for (const word of words) {
    const [, sign, name = ''] = COLLECTOR.exec(word) ?? [];
    if (sign === '+') chosen.set(name, word);
    else chosen.delete(name);
  }
  const [first, second] = chosen.values();
  if (second) yield [second, `choose two garbage collectors, ${first} and ${second}, so Java does not start`, 'keep one.'];
}

function* faultsOf(words: readonly string[], role: Role, runnable: Runnable): Generator<Fault> {
  const { heap } = isServer(runnable) ? runnable.memory : runnable[role].memory;
  yield* collectorFaults(words);
  for (const [index, word] of words.entries()) {
    // Spark looks for these anywhere in an executor's options (SparkConf.scala).
    if (role === 'driver' ? /^["']?-Xmx/.test(word) : word.includes('-Xmx'))
      yield ['-Xmx', 'hold -Xmx, which Spark refuses', 'remove it: memory sets the heap.'];
    if (role === 'executor' && word.includes('-Dspark'))
      yield ['-Dspark', 'hold -Dspark, which Spark refuses', 'move that setting to sparkConf.'];
    if (isDeferred(word) || /[$<{]/.test(word)) continue;

    const [, sized, size = ''] = SIZED.exec(word) ?? [];
    if (sized && !/^(\d+|0x[\da-f]+)[kmgt]?$/i.test(size))
      yield [word, `give ${sized} a size that Java cannot read`, "write it like '512m' or '4g'."];
    // Only the driver is checked: Spark adds its own -Xms later on an executor's command line, and that one wins.
    else if (sized === '-Xms' && role === 'driver' && sparkMebibytes(size, 'bytes') > heap)
      yield [
        word,
        `set -Xms above the maximum heap of ${heap}Mi, so Java does not start`,
        say`lower -Xms, or raise ${prop('driver', 'memory')}.`,
      ];
    const experimental = EXPERIMENTAL.exec(word)?.[1];
    if (experimental && !words.includes('-XX:+UnlockExperimentalVMOptions'))
      yield [
        word,
        `hold ${experimental}, which Java refuses as experimental`,
        "put '-XX:+UnlockExperimentalVMOptions' before it.",
      ];
    const gone = GONE_IN_JAVA_9.exec(word)?.[0];
    if (gone && javaOf(runnable.version, driverImage(runnable)))
      yield [word, `hold ${gone}, with which only Java 8 starts`, 'remove it.'];
    if (!/^["']?[-@]/.test(word) && !TAKES_VALUE.test(words[index - 1] ?? ''))
      yield [
        word,
        "hold a word that does not start with '-', which Java would take for the main class",
        "join it to its option, as in '-Dname=value'.",
      ];
  }
}

function* refusedOptions(runnable: Runnable): Generator<RuleProblem> {
  for (const role of isServer(runnable) ? (['driver'] as const) : ROLES) {
    const keys = [`spark.${role}.defaultJavaOptions`, `spark.${role}.extraJavaOptions`];
    // A value with deferred parts is checked too, because the text around those parts is enough to find a fault.
    const words = keys.flatMap((key) => wordsOf(runnable.conf[key] ?? ''));
    const pathOf = (word: string): Path | undefined => {
      const index = isServer(runnable)
        ? -1
        : (runnable.props[role].javaOptions?.findIndex((option) => option.includes(word)) ?? -1);
      return index >= 0
        ? [role, 'javaOptions', index]
        : originOf(runnable, ...keys.filter((key) => runnable.conf[key]?.includes(word)));
    };
    for (const [word, why, fix] of faultsOf(words, role, runnable))
      yield { message: `the ${role}'s Java options ${why}.`, fix, at: pathOf(word) };
  }
}

export const refusedJavaOption: Rule = {
  id: 'refused-java-option',
  severity: 'error',
  judgesOneValue: true,
  summary:
    "Spark or Java does not start with these options: `-Xmx`, an executor's `-Dspark`, two garbage collectors, a size such as `1Gi`, `-Xms` above the heap, a locked experimental option, or a word that is no option.",
  ...anyRunnable(refusedOptions),
};

export const joinedJavaOptions: Rule = {
  id: 'joined-java-options',
  severity: 'warning',
  judgesOneValue: true,
  summary:
    'An item of `javaOptions` holds several options. It reaches Java as one, which is ignored or gets the others as its value.',
  *workload({ props }) {
    for (const role of ROLES) {
      for (const [index, option] of (props[role].javaOptions ?? []).entries()) {
        if (!/\S\s+-(D[\w.]+|X|-add-|javaagent:|verbose)|^(-XX:[-+]\w+|--add-[a-z]+)\s+\S/.test(option)) continue;
        const at = [role, 'javaOptions', index];
        yield {
          message: say`${given(at)} holds several words, and Java gets them as one option.`,
          fix: "give each option an item of its own, and join a value to it with '='.",
          at,
        };
      }
    }
  },
};
