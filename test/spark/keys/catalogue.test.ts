import { readFileSync } from 'node:fs';
import { catalogue } from '../../../lib/spark/keys/catalogue';
import { format } from '../../../scripts/spark-keys/format';

const FILE = require.resolve('../../../lib/generated/spark-keys.json');

test('the data is read on first use, not on import, and verdicts are remembered', () => {
  const read = jest.fn(() => catalogue());
  catalogue();
  jest.isolateModules(() => {
    jest.doMock(FILE, read);
    const { classifyKey } = jest.requireActual<typeof import('../../../lib/spark/keys')>('../../../lib/spark/keys');
    expect(read).not.toHaveBeenCalled();
    const verdict = classifyKey('spark.executor.memroy', { major: 4, minor: 0 });
    expect(classifyKey('spark.executor.memroy', { major: 4, minor: 0 })).toBe(verdict);
    expect(read).toHaveBeenCalledTimes(1);
  });
});

test('the file is laid out as the generator writes it, in order', () => {
  expect(readFileSync(FILE, 'utf8')).toBe(format(catalogue()));
  const names = Object.keys(catalogue().keys);
  expect(names).toEqual(names.toSorted());
});

test('every replacement and alias is a key', () => {
  const { keys } = catalogue();
  const targets = Object.values(keys).flatMap(({ replacement, aliasOf }) => [replacement ?? [], aliasOf ?? []].flat());
  expect(targets.length).toBeGreaterThan(50);
  expect(targets.filter((key) => !(key in keys))).toEqual([]);
});
