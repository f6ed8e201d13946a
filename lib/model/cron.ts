import type { CronPattern } from 'croner';
import { memoize } from './memoize';
import { seconds } from './units';

const DESCRIPTOR = /^@(yearly|annually|monthly|weekly|daily|midnight|hourly)$/;
const INTERVAL = /^@every (\d+(\.\d+)?(h|m|s))+$/;
const MONTHS_AND_DAYS = 'jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|sun|mon|tue|wed|thu|fri|sat';
const MONTHS = 12;
// croner also accepts `L`, `W`, `#`, seconds and weekday 7, which neither Kubernetes nor Kubeflow does.
const FIELD = new RegExp(`^(?:[\\d*?,/-]|${MONTHS_AND_DAYS})+$`, 'i');

/** Throws on an invalid expression. Returns undefined for `@every`, whose times depend on when the schedule was applied. */
export function parseCron(cron: string): CronPattern | undefined {
  if (INTERVAL.test(cron)) return undefined;
  const fields = cron.trim().split(/\s+/);
  const isStandard = fields.length === 5 && fields.every((field) => FIELD.test(field)) && !/(^|[,-])7/.test(fields[4] ?? '');
  if (!isStandard && !DESCRIPTOR.test(cron)) throw new Error('not a standard cron expression');
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- loaded only by definitions that have a schedule
  const croner = require('croner') as typeof import('croner');
  const pattern = cron.replace('@midnight', '@daily').replaceAll('?', '*');
  return new croner.CronPattern(pattern, undefined, { sloppyRanges: true });
}

/** Rewrites a schedule without names or fractions, because the CRD of Argo Workflows 4.0 accepts only whole numbers. */
export function inNumbers(cron: string): string {
  if (INTERVAL.test(cron)) {
    const parts = cron.match(/[\d.]+[hms]/g) ?? [];
    return cron.includes('.')
      ? `@every ${Math.round(parts.reduce((sum, part) => sum + parseFloat(part) * seconds(`1${part.at(-1)}`), 0))}s`
      : cron;
  }
  if (DESCRIPTOR.test(cron)) return cron;
  const names = MONTHS_AND_DAYS.split('|');
  return cron.trim().replace(new RegExp(MONTHS_AND_DAYS, 'gi'), (name) => {
    const index = names.indexOf(name.toLowerCase());
    return String(index < MONTHS ? index + 1 : index - MONTHS);
  });
}

export const isCron = memoize((cron): boolean => {
  try {
    parseCron(cron);
    return true;
  } catch {
    return false;
  }
});

export const isTimeZone = memoize((zone): boolean => {
  // Making the first DateTimeFormat is slow, so only the names that this list lacks, such as aliases, are checked with one.
  if (zone === 'UTC' || Intl.supportedValuesOf('timeZone').includes(zone)) return true;
  try {
    // JavaScript ignores case and takes offsets; Go, which reads the zone in the cluster, does neither.
    const canonical = new Intl.DateTimeFormat('en', { timeZone: zone }).resolvedOptions().timeZone;
    const hasWrongCase = canonical !== zone && canonical.toLowerCase() === zone.toLowerCase();
    return !hasWrongCase && /^[A-Z]/.test(zone);
  } catch {
    return false;
  }
});
