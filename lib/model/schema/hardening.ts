import type { Hardening } from '../props/hardening';
import { choice, choose, object } from './kit';
import { count, flag, flagOr, integer } from './values';

const userId = integer(1, undefined, "give a user other than root, or 'assigned'; for root, set hardening: false.");
const assigned = choice('assigned');

export const hardening = flagOr(
  object<Hardening>(
    {
      user: choose((value) => (typeof value === 'string' && !Number(value) ? assigned : userId)),
      group: count,
      readOnlyRoot: flag,
    },
    {
      hints: {
        runAsUser: 'call it user.',
        runAsGroup: 'call it group.',
        fsGroup: 'call it group.',
        readOnlyRootFilesystem: 'call it readOnlyRoot.',
      },
    },
  ),
);
