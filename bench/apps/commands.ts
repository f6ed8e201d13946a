// The project of bench/commands.ts: commands.js NAMESPACE COUNT. One job runs for a moment; more are schedules that never start.
import { App, Chart } from 'cdk8s';
import { SparkJob, SparkNamespace } from 'spark-constructs';

const [namespace = '', count] = process.argv.slice(2);
const app = new App();
const team = new SparkNamespace(new Chart(app, 'spark'), namespace, {
  defaults: { image: process.env.SPARK_TEST_IMAGE ?? 'apache/spark:4.0.4', driver: { cpuRequest: '250m' } },
});
const schedule = count === '1' ? undefined : { cron: '0 2 * * *', suspend: true };
for (let n = 0; n < Number(count); n++) new SparkJob(team, `job-${n}`, { main: { python: { inline: `print(${n})` } }, schedule });
app.synth();
