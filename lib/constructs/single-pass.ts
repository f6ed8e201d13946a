import { ApiObject, type App, Chart, DependencyGraph } from 'cdk8s';
import type { IConstruct } from 'constructs';
import { mark, markOf } from './marks';
import { withoutTrace } from './plain-failure';

// Below this many charts the repeated work is not worth touching the app for.
const MANY_CHARTS = 20;

function objectsOf(chart: Chart): unknown[] {
  const objects = new DependencyGraph(chart.node).topology().filter((construct) => ApiObject.isApiObject(construct));
  return objects.filter((object) => Chart.of(object) === chart).map((object) => object.toJson() as unknown);
}

/**
 * `App.synth()` validates and orders the whole tree, and then does so again for each chart, which takes time in
 * proportion to charts × constructs. While it runs, charts that have no `toJson` of their own skip the repeat.
 */
export function synthesizeInOnePass(root: IConstruct): void {
  const app = root as App;
  if (markOf(root, 'singlePass') || typeof app.synth !== 'function') return;
  mark(root, 'singlePass', true);
  const original = app.synth.bind(app);
  const synth = (): void => {
    try {
      original();
    } catch (error) {
      throw error instanceof Error && error.message.startsWith('Validation failed') ? withoutTrace(error) : error;
    }
  };
  app.synth = () => {
    const charts = app.node
      .findAll()
      .filter((construct): construct is Chart => (construct as Chart).toJson === Chart.prototype.toJson);
    if (charts.length < MANY_CHARTS) return synth();
    for (const chart of charts) chart.toJson = () => objectsOf(chart);
    try {
      synth();
    } finally {
      for (const chart of charts) Reflect.deleteProperty(chart, 'toJson');
    }
  };
}
