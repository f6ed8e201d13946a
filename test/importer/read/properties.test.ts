import { at, only, read, refusal } from './support';

test.each([
  ['spark.a b c  ', 'b c'],
  ['spark.a = b=c', 'b=c'],
  ['spark.a:b', 'b'],
  ['  spark.a\t"b" # kept', '"b" # kept'],
  ['spark.a b,\\\n    c', 'b,c'],
  ['spark.a \\u00e9\\\\u\\q', 'é\\uq'],
  ['spark.a \\t\\n\\ ', '\n'],
  ['\\\n\n\\\n # c\nspark.a b', 'b'],
  ['! a\\\n# b\nspark.a b', 'b'],
])('%j is %j', (text, value) => {
  expect(only(text, 'a.conf').conf).toEqual({ 'spark.a': value });
});

test('a key alone has empty text', () => expect(only('spark.a\nspark.b c', 'a.conf').conf['spark.a']).toBe(''));

test('the last setting wins, and the one it hides is reported', () => {
  const source = only('# c\nspark.a 1\n__proto__ x\nspark.a 2\n');
  expect(Object.entries(source.conf)).toEqual([
    ['spark.a', '2'],
    ['__proto__', 'x'],
  ]);
  expect(source.overridden).toEqual([{ path: ['conf', 'spark.a'], line: 2 }]);
  expect([source.lineOf(['conf', 'spark.a']), source.lineOf(['conf', 'spark.b'])]).toEqual([4, 2]);
});

test('refuses the escape that Java refuses', () => {
  expect(refusal('spark.a 1\nspark.b C:\\users')).toMatchObject(at(2, 'hex digits'));
});

test("another program's file gives nothing", () => {
  expect(read('logger.name = org.apache.spark.Main', 'log4j2.properties')).toEqual({ sources: [], problems: [], unchecked: [] });
  expect(read('spark.master\nspark.submit.deployMode', 'blacklist.conf').sources).toEqual([]);
});
