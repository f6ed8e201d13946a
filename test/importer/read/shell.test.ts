import { at, only, read, refusal } from './support';

const argsOf = (script: string): string[][] => {
  const { sources, problems } = read(script, 'a.sh');
  expect(problems).toEqual([]);
  return sources.map((source: any) => source.args);
};
const RUN = 'spark-submit app.py';

// Each expectation is what bash passes.
test.each<[string, string, string[]]>([
  ['', `'a b' "c d" e\\ f '' a#b # c`, ['a b', 'c d', 'e f', '', 'a#b']],
  ['', `"a\\"\\$\\n" 'a\\' $'\\t\\x41\\'' $ a\\\nb`, ['a"$\\n', 'a\\', "\tA'", '$', 'ab']],
  ['', 'a >log 2>&1 b <in &>>x c | tee d', ['a', 'b', 'c']],
  ['A="x  y"', '$A "$A" ${A}z \'$A\'', ['x', 'y', 'x  y', 'x', 'yz', '$A']],
  ['export A=1 B=2; readonly C="$A$B"; C+=3', '$C ${C:-9}', ['123', '123']],
  ['A=${B:-1 2}; : ${C:="3"}', '$A $C ${D-x$C}', ['1', '2', '3', 'x3']],
  ['A=', '$A "$A"', ['']],
  ['A=(a "b c" # d\n e); A+=(f)', '"${A[@]}" "${A[*]}" ${A[1]} $A', ['a', 'b c', 'e', 'f', 'a b c e f', 'b', 'c', 'a']],
  ['declare -a A=()', '"${A[@]}" x', ['x']],
  ['A=1; A=2 true; B=$(A=3)', '$A', ['1']],
  ["cat <<-'E' <<F\n\tit's spark-submit x\n\tE\n(\nF", 'a', ['a']],
  ['[[ a =~ ^(b|c)$ && 1 < 2 ]] || (( 1 << 2 ))', 'a', ['a']],
  ['B=$(case a in (a|b) echo ")";; *) ;; esac)', 'a', ['a']],
])('after %j, %j', (before, words, args) => {
  expect(argsOf(`${before}\n${RUN} ${words}`)).toEqual([args]);
});

test.each([
  `exec ${RUN} a`,
  `nohup sudo -E -u spark time -p env A=1 ${RUN} a &`,
  `A=1 $SPARK_HOME/bin/${RUN} a`,
  '"${SPARK_HOME:-/opt/spark}"/bin/spark3-submit app.py a',
  '${SUBMIT:-spark-submit} app.py a',
  '$(which spark-submit) app.py a',
  'S=/opt/spark/bin/spark-submit; $S app.py a',
  `C=(${RUN}); "\${C[@]}" a`,
  `C="${RUN} 'a'"; echo $C; eval $C`,
  `if ! ${RUN} a; then exit 1; fi`,
  `cd /x && { ${RUN} a; } > log`,
  `case $1 in\n go) ${RUN} a ;;\nesac`,
  `for ((i=0; i<2; i++)); do ${RUN} a; done`,
  `OUT=$(${RUN} a 2>&1)`,
  `OUT=\`${RUN} a\``,
  `sudo bash -lc "${RUN} a"`,
  `ssh edge '${RUN} a'`,
  `A=a; ssh edge <<E\n${RUN} \\\n $A\nE`,
  `kubectl exec spark-submit -- ${RUN} a`,
  `docker run --name spark-submit img ${RUN} a`,
  `function go { ${RUN} a; }`,
  `go() { ${RUN} $A; }; A=a; go`,
  `retry() { "$@" || retry "$@"; }; retry ${RUN} a`,
])('finds the command in %j', (script) => {
  expect(argsOf(script)).toEqual([['a']]);
});

test.each([
  `echo ${RUN}`,
  `# ${RUN}`,
  `cat <<E\n${RUN}\nE`,
  'command -v spark-submit',
  'sudo chmod +x bin/spark-submit',
  'spark-submit --version',
  'spark-submit --kill x',
])('%j submits nothing', (script) => {
  expect(argsOf(script)).toEqual([]);
});

test('follows a function at each call', () => {
  expect(argsOf(`go() {\n local day=$1\n ${RUN} $day "$2"\n}\ngo a b\ngo c 'd e'`)).toEqual([
    ['a', 'b'],
    ['c', 'd e'],
  ]);
});

test.each([
  ['', '${A}'],
  ['A=$(date)', '${A}'],
  ['A=x-`date`', 'x-${COMMAND_1}'],
  ['A=${B:-$C}', '${B:-$C}'],
  ['A=~/x', '${HOME}/x'],
  ['A=1; if x; then A=2; fi', '${A}'],
  ['A=1; x || A=2', '${A}'],
  ['A=1; read -r A', '${A}'],
  ['A=1; ((A++))', '${A}'],
  ['A=1; for A in 1 2; do :; done', '${A}'],
  ['A=1; f() { A=2; }; f', '${A}'],
])('after %j, $A is unresolved as %s', (before, text) => {
  expect(only(`${before}\n${RUN} $A`, 'a.sh')).toMatchObject({ args: [text], unresolved: [{ path: ['args', 0] }] });
});

test('a variable that a loop changes is unresolved in it', () => {
  expect(argsOf(`A=1; B=1; while x; do ${RUN} $A $B; A=2; done`)).toEqual([['${A}', '1']]);
});

test.each(['A=(--name x); if y; then A+=(--queue q); fi', 'A="--name x"; y && A="$A --queue q"'])(
  'keeps the certain options of %j',
  (before) => {
    const source = only(`${before}\nspark-submit \${A[@]} app.py`);
    expect(source.options).toEqual({ name: 'x' });
    expect(source).toMatchObject({ primaryResource: 'app.py', unresolved: [{ name: 'A', path: ['options'] }] });
  },
);

test.each([
  [`${RUN}\necho "hunter2\n\n`, 2, 'quote'],
  [`${RUN}\nif x; then\n y`, 2, '"if"'],
  [`${RUN}\ncat <<E\nx\n`, 2, 'here-document'],
  [`${RUN}\nfi`, 2, 'out of place'],
  ['spark-submit \\\n --name x \\ \n app.py', 2, 'space follows'],
  ['spark-submit --name x \\\n # why\n --queue q app.py', 3, 'already ended'],
])('%j is refused on line %i', (script, line, words) => {
  expect(refusal(script, 'a.sh')).toMatchObject(at(line, words));
});
