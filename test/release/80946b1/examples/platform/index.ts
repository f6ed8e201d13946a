import { type App, Chart } from 'cdk8s';
import { ArgoApplicationSet } from 'spark-constructs';
import { environment } from './environments';

/** Three folders, one for each cluster, and the Argo CD objects that deploy them. */
export function platform(app: App): void {
  new ArgoApplicationSet(new Chart(app, 'argocd'), 'spark', {
    repository: 'https://git.example.com/data/spark.git',
    environments: [
      { environment: environment(app, 'dev'), cluster: 'dev', revision: 'main' },
      { environment: environment(app, 'staging'), cluster: 'staging', revision: 'release' },
      { environment: environment(app, 'production'), cluster: 'production', revision: 'v2.3.0' },
    ],
  });
}
