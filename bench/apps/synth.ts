// synth.js OUTDIR COUNT EDITION [one-chart | many-charts | one-schedule]
import { App, Chart } from 'cdk8s';
import { addJobs } from './jobs';

const [outdir, count, edition, layout] = process.argv.slice(2);
const perChart = layout === 'many-charts' ? 10 : Number(count);
const app = new App({ outdir });
for (let from = 0; from < Number(count); from += perChart) {
  addJobs(
    new Chart(app, from === 0 ? 'spark' : `spark-${from}`, { disableResourceNameHashes: true }),
    from,
    from + perChart,
    edition === '1' ? 1 : 2,
    layout === 'one-schedule',
  );
}
app.synth();
