// Rules for secrets in plain text, Secret references that would leak or come too late, and Connect servers with no token.
import { assignsSecret, hasSecretParameter, isNamedSecret, secretByShape } from '../../model/secret-text';
import { searchForSecret } from '../../model/sources/secret-search';
import { KIND } from '../../model/traits';
import { forProps, given, say } from '../../model/wording';
import type { Workload } from '../../model/workload';
import { isReadBeforeDriver } from '../../spark/settings';
import { inEachPod, type PodView } from '../pods/view';
import type { Rule, RuleProblem } from '../rule';
import { anyRunnable, isServer, type Runnable } from '../runnable';
import { IF_HARMLESS } from './code';
import { describeStatement, sqlPropOf } from './sql';
import { isScript, type PropText, textsOf } from './texts';

// These keys end in the name of something else, such as a Secret or a label, so they do not tell what the value is.
const NAMING_SETTING =
  /^spark\.(kubernetes\.(driver|executor)\.(secrets|secretKeyRef|label|annotation|volumes)\.|(sql\.)?redaction\.)/;
// Spark passes these settings to executors as Java options, in plain environment variables of their pods.
const COPIED_TO_EXECUTORS =
  /^spark\.(executorEnv\.|executor\.(extra|default)JavaOptions$|executor\.extraClassPath$|auth(?!enticate\.secret$)|rpc|network|ssl(?!.*Password))/;
// Ivy logs each repository and package (MavenUtils.scala), and the driver logs each file that it adds.
const LOGGED = /^spark\.(jars(\.(repositories|packages))?|files|archives|submit\.pyFiles)$/;
// In client mode these settings can come from a Secret, because the driver's own command line is early enough for them.
const READ_BY_LAUNCHER = /^spark\.(jars\.|driver\.extraJavaOptions$)/;
const SQL_OPTION = /(?<![\w.])([\w.]{3,80})['"`]?\s{0,40}=?\s{0,40}['"]([^'"\s,)][^'"]{0,200})['"]/g;
const PRINTED_BY_JAVA = /^(JAVA_TOOL_OPTIONS|_JAVA_OPTIONS|JDK_JAVA_OPTIONS)$/;

/** Whether the user chose the name, so that it may tell what the value is. Props such as `secret` name a Secret. */
function isFreelyNamed({ at, name }: PropText): boolean {
  const parent = at.at(-2);
  const last = at.at(-1);
  if (parent === 'sparkConf' || parent === 'hadoopConf') return !NAMING_SETTING.test(name);
  if (at[0] === 'parameters' || (at[0] === 'catalogs' && parent === 'options')) return true;
  return parent === 'env' || parent === 'envVars' || last === 'value' || last === 'expand' || typeof last === 'number';
}

/** Looks only for known secret formats and URL parameters, because in a program `password = x` is ordinary code. */
function secretInProgram(text: string): string | undefined {
  return secretByShape(text) ?? (hasSecretParameter(text) ? 'a password in a URL' : undefined);
}

function secretIn(item: PropText): string | undefined {
  if (isScript(item)) return secretInProgram(item.text);
  const name = item.at[0] === 'catalogs' ? `catalog.${item.at[1]}.${item.name}` : item.name;
  if (isFreelyNamed(item) && isNamedSecret(name, item.text)) return 'a secret';
  return secretByShape(item.text) ?? (assignsSecret(item.text) ? 'a password or a key' : undefined);
}

function fixFor({ at, name }: PropText): string {
  const reference = "{ secret: 'name', key: 'key' }";
  if (at[0] === 'catalogs' && at[2] === 'uri') return `leave it out of the URL, and write password: ${reference}.`;
  if (at[0] === 'args')
    return `put it in a Secret, set a variable in env to ${reference}, and write { expand: '$(VARIABLE)' } here.`;
  const takesReference = /Conf$/.test(String(at[0]))
    ? !isReadBeforeDriver(name) && !COPIED_TO_EXECUTORS.test(name)
    : at.at(-2) === 'env' || at.at(-2) === 'options';
  return takesReference
    ? `put the value in a Secret, and write ${reference} here.`
    : `put it in a Secret, and read it from a variable: env takes ${reference}.`;
}

/** Whether the SQL passes a secret as an option, as in `OPTIONS (password 'x')`. */
function hasSecretOption(sql: string): boolean {
  return [...sql.matchAll(SQL_OPTION)].some(([, name = '', value = '']) => isNamedSecret(name, value));
}

/** Searches SQL statements and requirements files, whose full text goes into the manifest. */
function* secretsInFiles(workload: Workload): Generator<RuleProblem> {
  const { props, sources } = workload;
  const isInline = props.main?.sql?.inline !== undefined;
  const holds = (place: string, kind: string): string =>
    `${place} holds ${kind} in plain text, which anyone who can read the manifest would see.`;
  for (const statement of sources.statements ?? []) {
    const { text, opening } = statement;
    const shown = secretInProgram(text);
    const isAssigned = opening.startsWith('SET') ? assignsSecret(text) : /\boptions\s*\(/i.test(text) && hasSecretOption(text);
    // A secret format in inline SQL is reported with the other text of the props, so here it counts only for a file.
    const kind = shown === undefined ? isAssigned && 'a password or a key' : !isInline && shown;
    const fix = 'give the login in catalogs, storage or sparkConf, as { secret, key }.';
    if (kind) yield { message: holds(describeStatement(statement), kind), fix, at: sqlPropOf(workload) };
  }
  for (const { text, place } of Array.isArray(props.dependencies?.pip) ? [] : (sources.requirements ?? [])) {
    const kind = secretByShape(text);
    const fix = 'give the login in mirrors.python; or write ${NAME}, with that variable in env.';
    if (kind) yield { message: holds(place, kind), fix, at: ['dependencies', 'pip'] };
  }
}

/** Searches a single script in the same way as a file of a shipped folder. Its full text goes into the manifest. */
function secretInScript({ at, text }: PropText): RuleProblem[] {
  const found = searchForSecret(at[1] === 'r' ? 'main.r' : 'main.py', text);
  if (found === undefined) return [];
  const { line, secret, isDoubtful } = found;
  return [
    {
      severity: isDoubtful ? 'warning' : 'error',
      message: say`line ${String(line)} of ${given(at)} ${isDoubtful ? 'may hold' : 'holds'} ${secret} in plain text, which anyone who can read the manifest would see.`,
      fix: `put it in a Secret, and read it from a variable: env takes { secret: 'name', key: 'key' }; ${IF_HARMLESS}.`,
      at,
    },
  ];
}

export const literalSecret: Rule = {
  id: 'literal-secret',
  severity: 'error',
  judgesOneValue: true,
  stillRuns: true,
  summary:
    'A password, key or token is written out in a setting, a variable, an argument, Java options, a JAAS string or a URL. It would be in Git, in the manifest and in the Spark UI. The finding never shows it.',
  ...anyRunnable(function* (runnable) {
    if (!isServer(runnable)) yield* secretsInFiles(runnable);
    for (const item of textsOf(runnable)) {
      if (isScript(item) && item.at[1] !== 'sql') {
        yield* secretInScript(item);
        continue;
      }
      const kind = secretIn(item);
      if (kind === undefined) continue;
      yield {
        message: say`${given(item.at)} holds ${kind} in plain text, which anyone who can read the manifest would see.`,
        fix: forProps(fixFor(item), 'put it in a Secret, and give it to the pods as a variable with secretKeyRef.'),
        at: item.at,
      };
    }
  }),
};

function whyNotSecret(key: string, runnable: Runnable): string | undefined {
  if (!isServer(runnable) && COPIED_TO_EXECUTORS.test(key))
    return "Spark would copy its value into each executor's pod, in plain text";
  if (LOGGED.test(key)) return "Spark would write its value to the driver's log";
  const isClient = isServer(runnable) || runnable.deployMode === 'client';
  return isReadBeforeDriver(key) && !(isClient && READ_BY_LAUNCHER.test(key))
    ? 'it is needed before the driver starts and reads the Secret'
    : undefined;
}

function fixForSetting(key: string): string {
  if (/Env\.|JavaOptions$/.test(key)) return 'give the secret in env, which takes the same reference.';
  return key === 'spark.jars.repositories'
    ? 'put the repository and its login in an Ivy settings file, mount that from a Secret, and name it in spark.jars.ivySettings.'
    : 'give a plain value.';
}

function* printedVariables({ containers, at }: PodView): Generator<RuleProblem> {
  for (const { name, valueFrom } of containers[0].env ?? []) {
    if (!valueFrom?.secretKeyRef || !PRINTED_BY_JAVA.test(name)) continue;
    yield {
      message: `${name} cannot come from a Secret: Java prints its value when it starts.`,
      fix: 'give the secret a variable of its own, and have the program read that.',
      at: [...at, 'env', name],
    };
  }
}

export const misplacedSecret: Rule = {
  id: 'misplaced-secret',
  severity: 'error',
  summary:
    "A setting or a variable comes from a Secret, but is needed before the driver starts, is copied into executors' pods, or is written to a log, as are the URIs of dependencies and `JAVA_TOOL_OPTIONS`.",
  ...anyRunnable(function* (runnable) {
    for (const [key, value] of Object.entries(runnable.props.sparkConf ?? {})) {
      const why = typeof value === 'object' ? whyNotSecret(key, runnable) : undefined;
      if (why) yield { message: `${key} cannot come from a Secret: ${why}.`, fix: fixForSetting(key), at: ['sparkConf', key] };
    }
    yield* inEachPod(runnable, printedVariables);
  }),
};

export const openConnectServer: Rule = {
  id: 'open-connect-server',
  severity: 'warning',
  summary: 'A Connect server is exposed outside the cluster without a token. Whoever reaches it can run code with its identity.',
  *workload({ kind, props, origins, driver }) {
    if (!KIND[kind].servesConnect || props.expose === undefined) return;
    const hasVariable = driver.pod.spec?.containers?.[0]?.env?.some(({ name }) => name === 'SPARK_CONNECT_AUTHENTICATE_TOKEN');
    if (hasVariable || origins['spark.connect.authenticate.token'] || origins['spark.connect.grpc.interceptor.classes']) return;
    yield {
      message: `the server is exposed as a ${props.expose.type} with no token, so whoever reaches it can run code and read its secrets.`,
      fix: forProps(
        "set token: { secret: 'name', key: 'key' }.",
        'give the server SPARK_CONNECT_AUTHENTICATE_TOKEN from a Secret.',
      ),
      at: ['expose'],
    };
  },
};
