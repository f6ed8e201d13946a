// The rule for a list that replaces one from `defaults` and so loses some of its items.
import { stableJson } from '../model/data';
import type { Replaced } from '../model/defaults';
import type { Reference } from '../model/props/values';
import { nameOf } from '../model/reference';
import { given, listed, say } from '../model/wording';
import type { Rule } from './rule';
import { anyRunnable, type Runnable } from './runnable';

const COMMA_LIST =
  /^spark\.(jars(\.(packages|excludes|repositories))?|files|archives|submit\.pyFiles|sql\.extensions|plugins|extraListeners)$/;

function optionName(option: string): string {
  if (/^-XX:\+Use\w+GC$/.test(option)) return 'the garbage collector';
  return /^(-Xm[ns]|-Xss|-javaagent|[-\w.:+]*)/.exec(option)?.[0].replace(/^-XX:[-+]/, '-XX:') ?? '';
}

/** Names a list item without its version or value. The name holds no secret, so messages can show it. */
function identityOf(item: unknown, prop: string): string {
  if (prop === 'imagePullSecrets') return nameOf(item as Reference);
  if (prop === 'envFrom') return nameOf(Object.values(item as object).find(Boolean) as Reference);
  if (typeof item !== 'string') return (item as { key?: string }).key ?? stableJson(item);
  if (/javaOptions$/i.test(prop)) return optionName(item);
  if (/packages$|excludes$/i.test(prop))
    return item
      .split(':', 2)
      .join(':')
      .replace(/[-_]\d\.\d+/g, '');
  const location = item.replace(/[?#].*/, '').replace(/\/\/[^/]*@/, '//');
  return prop.endsWith('repositories') ? location : (location.split('/').at(-1) ?? '').replace(/-\d[\d.]*(?=\.)/, '');
}

function itemsOf(value: unknown, { at }: Replaced): readonly unknown[] | undefined {
  if (Array.isArray(value)) return value;
  if (at[0] !== 'sparkConf' || typeof value !== 'string') return undefined;
  if (COMMA_LIST.test(at[1] ?? ''))
    return value
      .split(',')
      .map((item) => item.trim())
      .filter(Boolean);
  return at[1]?.endsWith('JavaOptions') ? value.split(/\s+/).filter((word) => word.startsWith('-')) : undefined;
}

function lostItems(replaced: Replaced, { props }: Runnable): string[] {
  const prop = replaced.at.at(-1) ?? '';
  const final = replaced.at.reduce<unknown>((parent, step) => (parent as Record<string, unknown> | undefined)?.[step], props);
  const farther = itemsOf(replaced.farther, replaced);
  const kept = itemsOf(final, replaced);
  // An empty list clears the default on purpose.
  if (!farther || !kept?.length) return [];
  const present = new Set(kept.map((item) => identityOf(item, prop)));
  return farther.map((item) => identityOf(item, prop)).filter((identity) => !present.has(identity));
}

export const lostDefault: Rule = {
  id: 'lost-default',
  severity: 'warning',
  summary:
    'A list such as `packages` or `javaOptions` replaces one from `defaults`, and leaves out some of its items. An item with another version or value is not reported, and neither is an empty list.',
  ...anyRunnable(function* (runnable) {
    const reported = new Set<string>();
    for (const replaced of runnable.replaced) {
      const lost = lostItems(replaced, runnable);
      // A prop that was set for both roles appears under each. It is reported once, except for `javaOptions`.
      const id = `${replaced.at.at(-1)} ${lost.join()}`;
      if (lost.length === 0 || (reported.has(id) && replaced.at.at(-1) !== 'javaOptions')) continue;
      reported.add(id);
      yield {
        message: say`${given(replaced.at)} replaces the list in defaults, so this workload loses ${listed(lost)}.`,
        fix: 'repeat those items here, or suppress this rule if they are not wanted.',
        at: replaced.at,
      };
    }
  }),
};
