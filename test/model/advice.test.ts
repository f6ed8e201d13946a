// A fix must fit the fault that the value has, and not another that its schema can find.
import type { z } from 'zod';
import { namespaceSchema } from '../../lib/model/schema/namespace';
import { containerStepSchema } from '../../lib/model/schema/pipeline';
import { problemsOf } from '../../lib/model/schema/problems';
import { PROPS_SCHEMAS } from '../../lib/model/schema/workloads';
import { inPropWords } from '../../lib/model/wording';
import { shipperSchema } from '../../lib/platform/logging/schema';
import { stream } from '../rules/support';
import { findingsOf, job } from '../support/synth';

const claims = (storageClass?: string) => ({ shuffle: { type: 'pvc', size: '1Gi', storageClass } });
const mounted = (fields: object) => ({ volumes: { data: { claim: 'data', path: '/data', ...fields } } });
const jar = (uri: string) => ({ dependencies: { jars: [uri] } });

test.each<[object, string, object]>([
  [claims(), 'name a class that `kubectl get storageclass` lists.', claims('gp3')],
  [claims('Fast_SSD'), "did you mean 'fast-ssd'?", claims('fast-ssd')],
  [{ labels: { team: 'Data Eng' } }, "did you mean 'Data-Eng'?", { labels: { team: 'Data-Eng' } }],
  [{ labels: { site: '(Zürich)' } }, "did you mean 'Zurich'?", { labels: { site: 'Zurich' } }],
  [{ labels: { tier: 1 } }, 'put it in quotes.', { labels: { tier: '1' } }],
  [{ labels: { a: 'a'.repeat(64) } }, 'shorten it to 63 characters.', { labels: { a: 'a'.repeat(63) } }],
  [{ labels: { team: '数据' } }, 'Only an annotation can hold others.', { annotations: { team: '数据' } }],
  [{ namespace: 'DataEng' }, "did you mean 'data-eng'?", { namespace: 'data-eng' }],
  [{ retries: '3' }, 'remove the quotes.', { retries: 3 }],
  [{ retries: -1 }, 'give such a number.', { retries: 0 }],
  [{ executor: { cores: '4' } }, 'remove the quotes.', { executor: { cores: 4 } }],
  [{ singleZone: 'true' }, 'remove the quotes.', { singleZone: true }],
  [{ args: [1] }, 'put it in quotes.', { args: ['1'] }],
  [jar('local:///a b.jar'), 'write a space as %20.', jar('local:///a%20b.jar')],
  [jar('local:///a.jar '), 'remove the white space around it.', jar('local:///a.jar')],
  [mounted({ path: 'data' }), "start it with '/'.", mounted({})],
  [mounted({ path: '/a/../data' }), "write the path without '..'.", mounted({})],
  [mounted({ path: 'file:///data' }), 'leave out the scheme.', mounted({})],
  [mounted({ subPath: '../a' }), "write the path without '..'.", mounted({ subPath: 'a' })],
])('%j is told: %s', (broken, fix, mended) => {
  expect(findingsOf(job({ ...broken }))).toMatchObject([{ rule: 'invalid-props', fix: expect.stringContaining(fix) }]);
  expect(findingsOf(job({ ...mended }))).toEqual([]);
});

test('a stream without a checkpoint is shown both forms', () => {
  expect(findingsOf(stream({ checkpoint: undefined }))).toMatchObject([
    { fix: "write { claim: 'name' } for a PersistentVolumeClaim, or a URI such as 's3a://bucket/folder'." },
  ]);
});

test('nothing is guessed from a value that may be a secret', () => {
  const found = findingsOf(job({ labels: { password: 'hunter2 x' }, env: { A: { secret: 'hunter2!', key: 'a' } } }));
  expect(found).toHaveLength(2);
  expect(JSON.stringify(found)).not.toContain('hunter2');
});

/** Yields the name and the schema of each required prop, at any depth. */
function* requiredProps(schema: any, seen: Set<unknown>): Generator<[string, z.ZodType]> {
  if (schema === undefined || seen.has(schema)) return;
  seen.add(schema);
  const { shape = {}, innerType, out, element, valueType, options = [] } = schema._zod.def;
  const fields = Object.entries<any>(shape);
  yield* fields.filter(([, field]) => field._zod.def.type !== 'optional');
  const inner = [schema._zod.innerType, innerType, out, element, valueType, ...options, ...fields.map(([, field]) => field)];
  for (const child of inner) yield* requiredProps(child, seen);
}

test('no missing prop is told to repair its value', () => {
  const roots = [
    ...Object.values(PROPS_SCHEMAS).map(({ schema }) => schema),
    namespaceSchema,
    containerStepSchema,
    shipperSchema,
  ];
  const seen = new Set();
  const fixes = roots
    .flatMap((root) => [...requiredProps(root, seen)])
    .flatMap(([name, schema]) => problemsOf(schema, undefined).map(({ fix }) => `${name}: ${inPropWords(fix)}`));
  expect(fixes.length).toBeGreaterThan(100);
  expect(fixes.filter((fix) => /: (remove|leave out|shorten|start it|put it)|quote|%20|not its value/.test(fix))).toEqual([]);
});
