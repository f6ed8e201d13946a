import { findingsOf, job } from '../support/synth';
import { accepts, connect, finds, history, SECRET } from './support';

finds('unpinned-image', 'warning', [
  ['latest', job({ image: 'apache/spark:latest' }), 'fixed tag', 'image'],
  ['no tag behind a port', job({ image: 'example.com:5000/etl' }), 'pushed last'],
  ["one role's image", job({ executor: { image: 'example.com/etl' } }), 'example.com/etl', 'executor/image'],
  ['a server', history({ image: 'spark' }), 'fixed tag'],
]);

finds('version-mismatch', 'warning', [
  ['the prop and the tag', job({ sparkVersion: '3.5.1' }), "set it to '4.0.4'", 'sparkVersion'],
  ['the two roles', job({ executor: { image: 'apache/spark:3.5.7' } }), 'the driver and the executors', 'executor/image'],
]);

finds('old-spark', 'warning', [['3.3', job({ image: 'apache/spark:3.3.2' }), 'older than 3.5', 'image']]);

finds('unsupported-by-version', 'error', [
  ['Spark 2', job({ image: 'example.com/etl:1', sparkVersion: '2.4.8' }), 'needs Spark 3.0', 'sparkVersion'],
  ['a token on 3.5', connect({ image: 'apache/spark:3.5.7', token: SECRET }), 'let every client in', 'token'],
]);

test.each([
  ['maxFailures', job({ image: 'apache/spark:3.4.4', executor: { maxFailures: 3 } }), 'executor.maxFailures needs Spark 3.5'],
  [
    'decommissioning',
    job({ image: 'apache/spark:3.0.3', executor: { spot: 'eks' } }),
    'executor.spot.decommission needs Spark 3.1',
  ],
  ['Connect', connect({ image: 'apache/spark:3.3.2' }), 'a Connect server needs Spark 3.4'],
])('an old Spark refuses %s, beside its one warning', (_title, define, text) => {
  expect(findingsOf(define)).toMatchObject([
    { rule: 'old-spark' },
    { rule: 'unsupported-by-version', message: expect.stringContaining(text) },
  ]);
});

accepts({
  'a digest': job({ image: `example.com/etl@sha256:${'0'.repeat(64)}` }),
  'another patch release': job({ sparkVersion: '4.0.1' }),
  "a tag that is not Spark's version": job({ image: 'example.com/etl:2.3', sparkVersion: '4.0.4' }),
});
