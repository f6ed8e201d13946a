// Rules for references to environment variables that would not be expanded, so that the program gets the name itself.
import { nearest } from '../../model/nearest';
import { given, say } from '../../model/wording';
import { EXPANSION } from '../../spark/arguments';
import { sparkContainer } from '../../spark/draft';
import { podsOf } from '../pods/view';
import type { Rule } from '../rule';
import { anyRunnable } from '../runnable';
import { hasPlaceholder } from './placeholder';
import { type PropText, textsOf } from './texts';

// Spark, the backend, the kubelet (for Services) or the webhook of a cloud identity adds these variables later.
const ADDED_LATER =
  /^(SPARK_(DRIVER_BIND_ADDRESS|DRIVER_POD_NAME|DRIVER_NAMESPACE|APPLICATION_ID|USER|CONF_DIR)|\w+_SERVICE_(HOST|PORT\w*)|KUBERNETES_PORT\w*|AWS_(ROLE_ARN|WEB_IDENTITY_TOKEN_FILE|(DEFAULT_)?REGION)|AZURE_(CLIENT_ID|TENANT_ID|FEDERATED_TOKEN_FILE|AUTHORITY_HOST))$/;

export const unknownVariable: Rule = {
  id: 'unknown-variable',
  severity: 'error',
  stillRuns: true,
  summary:
    "An `{ expand }` argument names a variable that the driver's container does not define, so the program would get `$(NAME)` as it is.",
  *workload({ props, driver }) {
    // The keys that `envFrom` adds are not known here, and neither are the variables that `operatorSpec` adds.
    const { env = [], envFrom } = sparkContainer(driver.pod);
    if (envFrom?.length || props.operatorSpec?.driver) return;
    for (const [index, argument] of (props.args ?? []).entries()) {
      if (typeof argument === 'string' || argument.expand === undefined) continue;
      const defined = env.map(({ name }) => name);
      for (const [, name] of argument.expand.matchAll(EXPANSION)) {
        if (name === undefined || defined.includes(name) || ADDED_LATER.test(name)) continue;
        const meant = nearest(name, defined);
        const otherwise = name.startsWith('SPARK_RUN_')
          ? 'set schedule.runDate.'
          : "add it to env; the image's own variables are not expanded.";
        yield {
          message: `args[${index}] expands $(${name}), but the driver has no such variable.`,
          fix: meant === undefined ? otherwise : `did you mean ${meant}?`,
          at: ['args', index],
        };
      }
    }
  },
};

// Matches `$NAME`, `$(NAME)`, `${NAME}`, Spark's `${env:NAME}` and Hadoop's `${env.NAME}`. `$$` escapes a reference.
const REFERENCE = /\$\$|\$(?:(\w+)|\(([-.\w]+)\)|\{(?:env[:.])?(\w+)\})/g;

/** A place where a reference can appear: the one form that is expanded there, if any, and the fix for other forms. */
interface Place {
  readonly expands?: RegExp;
  readonly fix: (name: string) => string;
}

const EXPANDED_ARGUMENT: Place = { expands: /^\$\(/, fix: (name) => `write $(${name}).` };
const ARGUMENT: Place = { fix: (name) => `write the argument as { expand: '...$(${name})...' }.` };
const HADOOP_SETTING: Place = { expands: /^\$\{env\./, fix: (name) => `write \${env.${name}}, which Hadoop fills in.` };
const SPARK_SETTING: Place = {
  expands: /^\$\{env[:.]/,
  fix: () => 'give the value itself, or the { secret, key } that the variable has.',
};
const VARIABLE: Place = { fix: () => 'give the whole value; or define this variable in pod, where Kubernetes expands $(NAME).' };
const JAVA_OPTION: Place = { expands: /^\$\{env:/, fix: () => 'give the value itself, or have the program read the variable.' };

function placeOf({ at, name }: PropText): Place | undefined {
  const [prop, inner] = at;
  if (prop === 'args') return at.at(-1) === 'expand' ? EXPANDED_ARGUMENT : ARGUMENT;
  if (prop === 'hadoopConf' || (prop === 'sparkConf' && name.startsWith('spark.hadoop.'))) return HADOOP_SETTING;
  // These settings become environment variables of a pod, which Kubernetes expands.
  if (prop === 'sparkConf') return /Env\.|^spark\.executor\.\w+(JavaOptions|Path)$/.test(name) ? undefined : SPARK_SETTING;
  if (inner === 'javaOptions') return JAVA_OPTION;
  return prop === 'env' || inner === 'env' ? VARIABLE : undefined;
}

export const unexpandedVariable: Rule = {
  id: 'unexpanded-variable',
  severity: 'warning',
  summary:
    "An argument, a setting, a Java option or a variable names one of the pod's variables in a form that nothing expands there, so the program gets the name and not the value.",
  ...anyRunnable(function* (runnable) {
    for (const item of textsOf(runnable)) {
      const place = item.text.includes('$') ? placeOf(item) : undefined;
      if (place === undefined || hasPlaceholder(item.text)) continue;
      const defined = podsOf(runnable).flatMap(({ containers }) => containers[0].env?.map(({ name }) => name) ?? []);
      for (const [whole, ...names] of item.text.matchAll(REFERENCE)) {
        const name = names.find((found) => found !== undefined);
        if (name === undefined || !defined.includes(name) || place.expands?.test(whole)) continue;
        yield {
          message: say`${given(item.at)} holds ${whole}, which is not expanded there.`,
          fix: place.fix(name),
          at: item.at,
        };
      }
    }
  }),
};
