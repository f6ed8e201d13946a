import { findingsOf, IMAGE, job, nativeParts, synth } from '../support/synth';

const specOf = (props: object) => synth(job(props as any)).at(-1).spec;
const rulesOf = (props: object) => findingsOf(job(props as any)).map(({ rule, at }) => `${rule} ${at?.join('.')}`);

test('submissions are retried apart from drivers on Kubeflow', () => {
  expect(specOf({ backend: 'kubeflow', submissionRetries: 4, submissionRetryInterval: '1m' }).restartPolicy).toEqual({
    type: 'OnFailure',
    onFailureRetries: 0,
    onFailureRetryInterval: 5,
    onSubmissionFailureRetries: 4,
    onSubmissionFailureRetryInterval: 60,
  });
});

test.each([
  ['onFailure', 'OnFailure'],
  ['never', 'Never'],
  [undefined, 'Always'],
])('keepDriver %s is the policy %s', (keepDriver, policy) => {
  expect(specOf({ backend: 'apache', keepDriver }).applicationTolerations.resourceRetainPolicy).toBe(policy);
});

test.each([
  [{ submissionRetries: 0 }, 'unsupported-by-backend submissionRetries'],
  [{ backend: 'apache', retries: 1, submissionRetryInterval: '1m' }, 'unsupported-by-backend submissionRetryInterval'],
  [{ backend: 'kubeflow', keepDriver: 'never' }, 'unsupported-by-backend keepDriver'],
  [
    { backend: 'kubeflow', submissionRetries: 1, scheduler: { type: 'kueue', queue: 'a' } },
    'unsupported-by-backend submissionRetries',
  ],
  [{ backend: 'kubeflow', submissionRetryInterval: '1m' }, 'unused-option submissionRetryInterval'],
  [{ executor: { gracePeriod: '5m', spot: 'karpenter' } }, 'prop-without-effect executor.gracePeriod'],
])('%j is not passed over', (props, finding) => expect(rulesOf(props)).toContain(finding));

test('a role has its own grace period', () => {
  const { driver, executor } = nativeParts(job({ driver: { gracePeriod: '2m' }, executor: { gracePeriod: '0s' } }));
  expect([driver, executor].map(({ spec }) => spec.terminationGracePeriodSeconds)).toEqual([120, 0]);
});

test('a host path has a type and an owner, and scratch space may be in memory', () => {
  const volumes = {
    disk: { hostPath: { path: '/mnt/a', type: 'DirectoryOrCreate', owner: 1000 }, path: '/a' },
    fast: { emptyDir: { inMemory: true, size: '1g' }, path: '/b' },
  } as const;
  expect(nativeParts(job({ executor: { volumes } })).executor.spec).toMatchObject({
    volumes: [{ hostPath: { path: '/mnt/a', type: 'DirectoryOrCreate' } }, { emptyDir: { medium: 'Memory', sizeLimit: '1Gi' } }],
    initContainers: [
      {
        image: IMAGE,
        command: ['chown', '1000:1000', '/a'],
        securityContext: { runAsUser: 0, runAsNonRoot: false },
        volumeMounts: [{ name: 'disk' }],
      },
    ],
  });
});

test("on Kubeflow a pod's label is stated again only where the resource's would replace it", () => {
  const { driver, executor } = specOf({
    backend: 'kubeflow',
    metadata: { labels: { tier: 'a', team: 'b' } },
    labels: { team: 'b' },
    driver: { labels: { tier: 'c' } },
  });
  expect([driver.labels, executor.labels]).toEqual([{ tier: 'c' }, undefined]);
});
