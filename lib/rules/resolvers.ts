import type { Rule } from './rule';

export const resolverMissesValue: Rule = {
  id: 'resolver-misses-value',
  severity: 'warning',
  summary:
    "In edition 1, a cdk8s resolver misses a value that is inside longer text, such as the executors' template or a setting.",
  *acrossSubjects(subjects) {
    for (const subject of subjects.filter(({ missesResolvers }) => missesResolvers?.())) {
      const message =
        "one of the app's resolvers would replace a value in a setting or a pod template, but does not reach it there.";
      yield [subject, { message, fix: 'set edition: 2, or give the final value in the props.' }];
    }
  },
};
