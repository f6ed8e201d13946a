import { SparkNamespace, SparkPipeline } from 'spark-constructs';
import { type Define, embedded, IMAGE, only, PYTHON_MAIN, synth } from '../support/synth';

export const SPARK = { main: PYTHON_MAIN };
export const CONTAINER = { container: { image: 'busybox:1.37', command: ['true'] } };
export const WEBHOOK = { webhook: { secret: 'chat', key: 'url' } };

/** One step, two side by side, and one after both. */
export const DIAMOND = {
  load: SPARK,
  left: { ...SPARK, after: ['load'] },
  right: { ...SPARK, after: ['load'] },
  report: { ...SPARK, after: ['left', 'right'] },
};

/** The pipeline `nightly` in the namespace `team`. Takes bad props too. */
export function pipeline(props: object, namespace: any = {}): Define {
  return (scope) => {
    const team = new SparkNamespace(scope, 'team', { ...namespace, defaults: { image: IMAGE, ...namespace.defaults } });
    return new SparkPipeline(team, 'nightly', props as any);
  };
}

export function partsOf(define: Define) {
  const objects = synth(define);
  const { spec } = only(objects, 'WorkflowTemplate');
  const template = (name: string) => spec.templates.find((one: any) => one.name === name);
  return { objects, spec, template, pod: (name: string) => embedded(template(name).podSpecPatch) };
}
