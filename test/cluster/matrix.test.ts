// Real programs, whose tasks use every kind of dependency, from each place and on each backend.
import { SparkJob, type SparkJobProps } from 'spark-constructs';
import { testIf } from '../support/needs';
import { findingsOf } from '../support/synth';
import { requestsFrom } from './support/audit';
import {
  ANSWER,
  IMAGES,
  IN_WORKING_FOLDER,
  type Language,
  needsImage,
  needsPrograms,
  PLACES,
  program,
  programSandbox,
  s3Props,
  WAYS,
} from './support/programs';
import { reportIn } from './support/python';
import { settings } from './support/settings';

const HADOOP = { '4.0': '3.4.1', '3.5': '3.3.4' };

function propsOf(language: Language, source: keyof typeof PLACES | 'working folder', line: keyof typeof HADOOP): SparkJobProps {
  if (source === 'working folder') return { ...program(language, PLACES.image), ...IN_WORKING_FOLDER };
  if (source !== 'S3') return program(language, PLACES[source]);
  const connector = `org.apache.hadoop:hadoop-aws:${HADOOP[line]}`;
  return { ...program(language, PLACES.S3, [connector]), ...s3Props(language === 'JVM' ? 'variables' : 'settings', line) };
}

for (const line of ['4.0', '3.5'] as const) {
  for (const [title, way] of Object.entries(WAYS).filter(([, { backend }]) => line === '4.0' || backend === undefined)) {
    for (const language of ['JVM', 'Python'] as const) {
      for (const source of ['image', 'working folder', 'URL', 'S3'] as const) {
        testIf(...needsPrograms(way), needsImage(IMAGES[line]))(
          `Spark ${line}, ${title}: ${language} from ${source}`,
          async () => {
            const sandbox = programSandbox();
            const define = (team: any) =>
              new SparkJob(team, 'total', { ...propsOf(language, source, line), ...IMAGES[line], ...way });
            expect(findingsOf((chart) => define(sandbox.scope(chart)))).toEqual([]);
            sandbox.apply(define);
            expect(reportIn(await sandbox.result('total', way.backend))).toEqual(ANSWER);
            if (settings.auditLog) expect(requestsFrom(sandbox).denied).toEqual([]);
          },
        );
      }
    }
  }
}
