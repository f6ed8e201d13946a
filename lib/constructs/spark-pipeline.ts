import type { ApiObject } from 'cdk8s';
import type * as plus from 'cdk8s-plus-28';
import { Construct } from 'constructs';
import { pipelineManifests } from '../backends/pipeline';
import { type MessageImage, messageStep } from '../backends/pipeline/message';
import { templateManifests } from '../backends/pipeline/workflow';
import { definePipeline } from '../model/define-pipeline';
import { MESSAGE_KEYS, MESSAGE_STEPS, PIPELINE_LABEL, type PipelineDefinition } from '../model/pipeline';
import type { PipelineStep, SparkPipelineProps } from '../model/props/pipeline';
import type { Preset } from '../model/props/preset';
import type { WordedProblem } from '../model/wording';
import { imageOf, type Workload } from '../model/workload';
import { emit, type Emitted } from './emit';
import { invalidPropsError, registerForRules } from './findings';
import { metadataOf, setMetadata } from './metadata';
import { StepWorkload } from './pipeline-step';
import { applyResolvers } from './resolvers';
import { checkedScope, contextOf, joinNamespace, type ScopeContext, suppressionSource } from './surroundings';
import type { SparkWorkload } from './workload';

const NO_IMAGE: WordedProblem = {
  message: "a message is posted from Spark's image, and neither a step nor the defaults have one.",
  fix: "set image in the pipeline's defaults. Any image with bash and curl serves.",
  at: ['defaults', 'image'],
};

function workloadOf(step: Construct): Workload | undefined {
  return metadataOf(step, 'subject')?.workload;
}

/** Chooses the image that posts notifications: that of the first Spark step, or else the one in the defaults. */
function messageImage(steps: Construct[], { props }: PipelineDefinition, context: ScopeContext): MessageImage | undefined {
  const first = steps.flatMap((step) => workloadOf(step) ?? []).find(({ step }) => !step?.isContainer);
  if (first) return { image: first.image, imagePullSecrets: first.props.imagePullSecrets, hardening: first.props.hardening };
  const layers = [...(context.presets ?? []).map(({ defaults }) => defaults), ...context.defaults, props.defaults];
  const image = layers.map((layer) => imageOf({ image: layer?.image, sparkConf: layer?.sparkConf })).findLast(Boolean);
  return image === undefined ? undefined : { image };
}

/** Spark jobs and containers that run in order, on Argo Workflows. */
export class SparkPipeline extends Construct implements plus.ISubject {
  /** The name of its Kubernetes objects. */
  readonly name: string;
  /** Undefined when it runs in whichever namespace it is applied to. */
  readonly namespace: string | undefined;
  /** Selects the pods of all its steps. */
  readonly selector: {
    /** The labels that each of those pods has. */
    readonly matchLabels: Readonly<Record<string, string>>;
  };
  /** The steps by name. Each is a workload that is named `<pipeline>-<step>`. */
  readonly steps: Readonly<Record<string, SparkWorkload>>;

  readonly #emitted: readonly Emitted[] = [];

  /** @param presets Defaults and list items for every step. Where two defaults differ, the later one wins. */
  constructor(scope: Construct, id: string, props: SparkPipelineProps, ...presets: readonly Preset[]) {
    super(checkedScope(scope, id, new.target), id);
    joinNamespace(this, props?.namespace);
    const context = contextOf(this, undefined, presets);
    const { definition, problems = [] } = definePipeline(id, props, context);
    const own = suppressionSource(this, { ...props?.defaults?.suppress, ...props?.suppress });
    const suppressions = [...context.suppressions, ...(own ? [own] : [])];
    this.name = definition?.name ?? id;
    this.namespace = definition?.namespace;
    this.selector = { matchLabels: { [PIPELINE_LABEL]: this.name } };
    this.steps = {};
    if (definition === undefined) {
      registerForRules(this, { type: 'invalid', invalid: problems, suppressions });
      return;
    }

    setMetadata(this, 'scope', { defaults: definition.props.defaults, suppressions: own });
    const add = (name: string, step: PipelineStep) => [name, new StepWorkload(this, name, step, definition, presets)] as const;
    const steps = [...definition.graph.keys()].map((name) => add(name, props.steps[name] as PipelineStep));
    this.steps = Object.fromEntries(steps);
    const areStepsValid = steps.every(([, step]) => workloadOf(step));
    const image = messageImage(Object.values(this.steps), definition, context);
    const messages = MESSAGE_KEYS.flatMap((key) => (props[key] ? [[MESSAGE_STEPS[key], props[key]] as const] : []));
    if (!areStepsValid || (image === undefined && messages.length > 0)) {
      registerForRules(this, { type: 'invalid', invalid: areStepsValid ? [NO_IMAGE] : [], suppressions });
      return;
    }

    const all = [...steps, ...messages.map(([name, message]) => add(name, messageStep(message, image as MessageImage)))];
    const pipeline = { ...definition, steps: new Map(all.map(([name, step]) => [name, workloadOf(step) as Workload])) };
    const objects = pipelineManifests(pipeline);
    this.#emitted = emit(this, objects, [
      ...all.map(([, step]) => step),
      ...all.flatMap(([, step]) => metadataOf(step, 'referenced') ?? []),
    ]);
    const missesResolvers = applyResolvers(this.apiObject, (change) =>
      templateManifests({ ...pipeline, steps: new Map([...pipeline.steps].map(([name, step]) => [name, change(step)])) }).at(-1),
    );
    registerForRules(this, { type: 'pipeline', pipeline, objects, missesResolvers, suppressions });
  }

  /** The WorkflowTemplate. Its JSON patches apply last, and are not checked. */
  get apiObject(): ApiObject {
    return this.#find('WorkflowTemplate').apiObject;
  }

  /** The service account that the steps share. Bind more roles to it as needed. */
  get serviceAccount(): plus.IServiceAccount {
    const steps = Object.values(this.steps);
    const usesExistingAccounts = this.#emitted.length > 0 && this.#emitted[0]?.manifest.kind !== 'ServiceAccount';
    return usesExistingAccounts
      ? (steps[0] as SparkWorkload).serviceAccount
      : (this.#find('ServiceAccount').construct as plus.ServiceAccount);
  }

  /** Lets cdk8s-plus grant rights to the pipeline, as in `secret.permissions.grantRead(pipeline)`. They go to its account. */
  toSubjectConfiguration(): plus.SubjectConfiguration {
    return this.serviceAccount.toSubjectConfiguration();
  }

  #find(kind: string): Emitted {
    const found = this.#emitted.find(({ manifest }) => manifest.kind === kind);
    if (found === undefined) throw invalidPropsError(Object.values(this.steps).find((step) => !workloadOf(step)) ?? this);
    return found;
  }
}
