import { App, Chart } from 'cdk8s';
import { pi } from './pi';

const app = new App();
pi(new Chart(app, 'spark'));
app.synth();
