import { SparkComponent } from 'spark-constructs/pulumi';
import { pi } from './pi';

new SparkComponent('spark', pi);
