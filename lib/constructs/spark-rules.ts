import { Construct } from 'constructs';
import type { Suppressions } from '../model/props/values';
import { choice, custom, list, object, type Schema } from '../model/schema/combinators';
import { problemsOf } from '../model/schema/problems';
import { flag, suppressions, textThat, word } from '../model/schema/values';
import type { CustomRule } from '../rules/custom';
import { RULES } from '../rules/registry';
import { registerForRules } from './findings';
import { metadataOf, setMetadata } from './metadata';
import { checkedScope, suppressionSource } from './surroundings';

export interface SparkRulesProps {
  /**
   * Makes warnings stop synthesis, as errors do.
   * @default false
   */
  readonly warningsAsErrors?: boolean;
  /**
   * Rules of your own.
   * @default none
   */
  readonly custom?: readonly CustomRule[];
  /**
   * The ids of built-in rules that nothing in the scope may suppress. A custom rule has its own `mandatory` field.
   * @default none
   */
  readonly mandatory?: readonly string[];
  /**
   * The ids of the rules to suppress in the whole scope, each with a reason.
   * @default none
   */
  readonly suppress?: Suppressions;
}

function checkOf<Check>(what: string): Schema<Check> {
  return custom<Check>('a function', `give (${what}) => [{ message, fix }].`, (value) => typeof value === 'function');
}

const customRule = object<CustomRule>(
  { id: word, severity: choice('error', 'warning'), mandatory: flag, check: checkOf('workload'), checkServer: checkOf('server') },
  { required: { id: true, severity: true, check: true } },
);
const ruleId = textThat((id) => RULES.some((rule) => rule.id === id), "a built-in rule's id", 'take it from a finding.');
const schema = object<SparkRulesProps>({
  warningsAsErrors: flag,
  custom: list(customRule),
  mandatory: list(ruleId),
  suppress: suppressions,
});

/** Configures the rules for every construct in its scope, whether that construct is defined before it or after. */
export class SparkRules extends Construct {
  constructor(scope: Construct, id: string, props: SparkRulesProps) {
    super(checkedScope(scope, id, new.target), id);
    const invalid = problemsOf(schema, props);
    if (invalid.length === 0) {
      const options = {
        customRules: props.custom ?? [],
        mandatory: props.mandatory,
        warningsAsErrors: props.warningsAsErrors,
        suppressions: suppressionSource(this, props.suppress),
      };
      setMetadata(scope, 'ruleOptions', [...(metadataOf(scope, 'ruleOptions') ?? []), options]);
    }
    registerForRules(this, invalid.length > 0 ? { type: 'invalid', invalid } : { type: 'plain' });
  }
}
