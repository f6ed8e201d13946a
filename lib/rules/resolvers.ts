import { EDITION_CAUTION, type Rule } from './rule';

export const resolverMissesValue: Rule = {
  id: 'resolver-misses-value',
  severity: 'warning',
  summary:
    "In edition 1, a cdk8s resolver misses a value that is inside longer text, such as the executors' template or a setting.",
  *acrossSubjects(subjects) {
    for (const subject of subjects.filter(({ missesResolvers }) => missesResolvers?.())) {
      const message =
        'a cdk8s resolver of the App does not reach a value in a Spark setting or a pod template, so that value is deployed unresolved.';
      yield [subject, { message, fix: `give the final value in the props, or set edition: 2. ${EDITION_CAUTION}` }];
    }
  },
};
