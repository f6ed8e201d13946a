import { App, Chart } from 'cdk8s';
import { findings, SparkJob } from 'spark-constructs';

const app = new App();
const main = { python: { dir: process.argv[2] ?? '', entry: 'main.py' } };
new SparkJob(new Chart(app, 'spark'), 'etl', { image: 'apache/spark:4.0.4', main });
if (!findings(app).some(({ rule }) => rule === 'code-too-large')) app.synthYaml();
