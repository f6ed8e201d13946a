// bare.js OUTDIR OBJECTS.json: writes finished objects with cdk8s alone.
import { ApiObject, type ApiObjectProps, App, Chart } from 'cdk8s';
import { readFileSync } from 'node:fs';

const [outdir, objects = ''] = process.argv.slice(2);
const app = new App({ outdir });
const chart = new Chart(app, 'spark');
(JSON.parse(readFileSync(objects, 'utf8')) as ApiObjectProps[]).forEach(
  (object, index) => new ApiObject(chart, String(index), object),
);
app.synth();
