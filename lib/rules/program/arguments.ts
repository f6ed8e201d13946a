// The rule for several words in one item of a command line. No shell splits it, so the program gets them as one.
import { given, say } from '../../model/wording';
import type { Rule } from '../rule';
import { anyRunnable, isServer, type Runnable } from '../runnable';
import { type PropText, textsOf } from './texts';

/** Matches `--day 1` and `--day=1 --full`, but neither `--title=Daily sales` nor a SQL comment with its query. */
const JOINED_OPTIONS = /^\s*--?[a-z][\w.-]*( +\S|=\S* +--[a-z])[^\n]*$/i;
/** Matches `python job.py` and `/bin/sh -c`, but not a path with a space in it. */
const JOINED_PROGRAM = /^[^\s/]+\s+\S|\s[-/]/;
/** An option whose value is itself a list of options, as in `--jvm-opts '-Xss4m -ea'`. */
const TAKES_OPTIONS = /^--?[\w.-]*(args|arguments|opts|options|flags|params)$/i;

/** The command of a pipeline's container step, which is not among the props that rules see. */
function stepCommand(runnable: Runnable): PropText[] {
  if (isServer(runnable) || !runnable.step?.isContainer) return [];
  const command = runnable.driver.pod.spec?.containers?.[0]?.command ?? [];
  return command.map((text, index) => ({ text, at: ['container', 'command', index], name: '' }));
}

export const joinedArguments: Rule = {
  id: 'joined-arguments',
  severity: 'warning',
  judgesOneValue: true,
  summary:
    "An item of `args` or of a container's `command` holds an option and its value, as in `'--day 1'`, or a program and its arguments. No shell splits it, so the program gets one argument.",
  ...anyRunnable(function* (runnable) {
    const texts = [...stepCommand(runnable), ...textsOf(runnable)];
    for (const [position, { text, at }] of texts.entries()) {
      if (!text.includes(' ')) continue;
      const item = at.at(-1) === 'expand' ? at.slice(0, -1) : at;
      const [list, index] = item.slice(-2);
      if ((list !== 'args' && list !== 'command') || typeof index !== 'number') continue;
      const isProgram = list === 'command' && index === 0;
      if (!(isProgram ? JOINED_PROGRAM : JOINED_OPTIONS).test(text)) continue;
      if (index > 0 && TAKES_OPTIONS.test(texts[position - 1]?.text ?? '')) continue;
      // The message quotes no part of the item, which may hold a password.
      yield {
        message: say`${given(item)} holds several words, ${isProgram ? "which Kubernetes takes for one program's name" : 'which the program gets as one argument'}.`,
        fix: `give each word an item of its own, as in ${isProgram ? "['python', 'job.py']" : "['--day', '1']"}.`,
        at: item,
      };
    }
  }),
};
