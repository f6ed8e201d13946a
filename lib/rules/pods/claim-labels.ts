import { editionOf } from '../../model/editions';
import { missingClaimLabels } from '../../spark/features/claim-labels';
import { EDITION_CAUTION, type Rule } from '../rule';
import { rolesOf } from '../runnable';

export const unlabelledClaim: Rule = {
  id: 'unlabelled-claim',
  severity: 'warning',
  needs: ['volumes'],
  summary: 'In edition 1, the claims that are made for each pod lack its `labels`, so a cost report by label misses them.',
  *workload(workload) {
    if (editionOf(workload.props).labelsClaims) return;
    const [first] = rolesOf(workload).flatMap((role) =>
      missingClaimLabels(role, workload, workload[role].template, workload.conf).map((claim) => ({ role, ...claim })),
    );
    if (first === undefined) return;
    yield {
      message: `the claims of the volume "${first.volume}" do not get the ${first.role}'s labels (${Object.keys(first.labels).join(', ')}).`,
      fix: `set edition: 2. ${EDITION_CAUTION}`,
      at: [first.role, 'labels'],
    };
  },
};
