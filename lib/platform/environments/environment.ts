import { type App, Chart, Yaml } from 'cdk8s';
import type { Construct, IConstruct } from 'constructs';
import { beforeRendering, writeAtSynthesis } from '../../cdk8s';
import { registerForRules } from '../../constructs/findings';
import { metadataOf, setMetadata } from '../../constructs/metadata';
import { checkedScope } from '../../constructs/surroundings';
import type { Dictionary } from '../../model/data';
import { problemsOf } from '../../model/schema/problems';
import { dnsLabel } from '../../model/schema/values';
import type { WordedProblem } from '../../model/wording';
import type { EnvironmentDeclaration, SyncMode } from '../../rules/platform/gitops';
import type { Release } from '../helm-release';
import { annotateForGitOps } from './gitops-annotations';
import type { SparkEnvironmentProps } from './props';
import { environmentSchema } from './schema';

/** @internal */
export function isEnvironment(value: unknown): value is SparkEnvironment {
  return (
    typeof value === 'object' &&
    value !== null &&
    Chart.isChart(value) &&
    metadataOf(value, 'cluster') === true &&
    'deployWith' in value
  );
}

/** @internal */
export function environmentOf(construct: IConstruct): SparkEnvironment | undefined {
  return construct.node.scopes.findLast(isEnvironment);
}

function scopeProblems(scope: Construct, name: string, gitOps: boolean | undefined): WordedProblem[] {
  const { root } = scope.node;
  const underPulumi = metadataOf(root, 'pulumi');
  const others = root.node.findAll().filter(isEnvironment);
  const nameProblems = problemsOf(dnsLabel, name, () => "the id, which is the environment's name,");
  const problems = nameProblems.map(({ message }): WordedProblem => ({ message, fix: "write it like 'staging'." }));
  const add = (message: string, fix: string): unknown => problems.push({ message, fix });
  const duplicate = others.find((other) => other.name === name);
  if (environmentOf(scope)) add('an environment cannot be inside another.', 'give it the App as its scope.');
  else if (underPulumi && others.length > 0)
    add(
      'a component deploys to one cluster, and this is its second environment.',
      'make one for each stack, by pulumi.getStack().',
    );
  else if (duplicate) add(`${duplicate.node.path} is written to the same folder.`, 'give one of them another id.');
  if (underPulumi && gitOps) add('gitOps is set, but Pulumi deploys this environment and writes no folder.', 'remove gitOps.');
  return problems;
}

/**
 * A chart for one deployment target, such as staging. `app.synth()` writes it to a folder of its name, with a
 * `kustomization.yaml`. Rules check each environment separately, together with the constructs that are outside all of them.
 */
export class SparkEnvironment extends Chart {
  /** The construct id, and the name of the folder. */
  readonly name: string;
  /** The kubectl context that it is pinned to, if any. */
  readonly context: string | undefined;
  /** Whether only `deploy`, `destroy` and `stop` may change what is deployed in it. */
  readonly protected: boolean;
  readonly #syncModes = new Set<SyncMode>();
  readonly #releases: Release[] = [];
  readonly #deployers: ((release: Release) => void)[] = [];

  constructor(scope: Construct, id: string, props: SparkEnvironmentProps = {}) {
    checkedScope(scope, id, new.target);
    const badProps = problemsOf(environmentSchema, props);
    const own = badProps.length === 0 ? props : {};
    const invalid = [...badProps, ...scopeProblems(scope, id, own.gitOps)];
    const outer = scope.node.scopes.findLast((construct) => Chart.isChart(construct));
    super(scope, id, { namespace: own.namespace ?? outer?.namespace, labels: { ...outer?.labels, ...own.labels } });
    this.name = id;
    this.context = own.context;
    this.protected = own.protected ?? false;
    // Flux reapplies the folder at each interval, which has the same effect as Argo CD's self-heal.
    if (own.gitOps) this.#syncModes.add('self-heal');

    const declaration: EnvironmentDeclaration = { type: 'environment', name: id, syncModes: this.#syncModes };
    setMetadata(this, 'cluster', true);
    setMetadata(this, 'protected', this.protected);
    registerForRules(this, invalid.length > 0 ? { type: 'invalid', invalid } : { type: 'declaration', declaration });
    const annotated = new WeakSet<IConstruct>();
    beforeRendering(this, () => this.#syncModes.size > 0 && annotateForGitOps(this, annotated));
    writeAtSynthesis(this, {
      claims: (chart) => environmentOf(chart) === this,
      files: (charts, app) => this.#files(charts, app),
    });
  }

  /**
   * Records that a GitOps tool deploys the folder. `install` is called for each Helm release, including those added later.
   * @internal
   */
  deployWith(mode: SyncMode, install: (release: Release) => void): void {
    this.#syncModes.add(mode);
    setMetadata(this.node.root, 'verdict', undefined);
    this.#deployers.push(install);
    this.#releases.forEach((release) => install(release));
  }

  /** @internal */
  addRelease(release: Release): void {
    this.#releases.push(release);
    for (const install of this.#deployers) install(release);
  }

  #files(charts: readonly Chart[], { outputFileExtension }: App): Dictionary<string> {
    const manifests = this.name + outputFileExtension;
    const kustomization = { apiVersion: 'kustomize.config.k8s.io/v1beta1', kind: 'Kustomization', resources: [manifests] };
    return {
      [`${this.name}/${manifests}`]: charts
        .map((chart) => Yaml.stringify(...chart.toJson()))
        .filter(Boolean)
        .join('---\n'),
      [`${this.name}/kustomization.yaml`]: Yaml.stringify(kustomization),
    };
  }
}
