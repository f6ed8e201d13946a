import { App, Chart } from 'cdk8s';
import { EXAMPLES } from './all';
import { platform } from './platform';

for (const [name, define] of Object.entries(EXAMPLES)) {
  const app = new App({ outdir: `dist/${name}` });
  define(new Chart(app, 'spark'));
  app.synth();
}

const app = new App({ outdir: 'dist/platform' });
platform(app);
app.synth();
