import type { Construct } from 'constructs';
import { airflow } from './airflow';
import { analytics } from './analytics';
import { backends } from './backends';
import { lakehouse } from './lakehouse';
import { monitoring } from './monitoring';
import { notebooks } from './notebooks';
import { pi } from './pi';
import { pipeline } from './pipeline';
import { queues } from './queues';
import { shuffle } from './shuffle';
import { storage } from './storage';
import { stream } from './stream';

/** Every example that fits in one chart. The complete one, in platform/, has a chart for each environment. */
export const EXAMPLES: Readonly<Record<string, (scope: Construct) => void>> = {
  airflow,
  analytics,
  backends,
  lakehouse,
  monitoring,
  notebooks,
  pi,
  pipeline,
  queues,
  shuffle,
  storage,
  stream,
};
