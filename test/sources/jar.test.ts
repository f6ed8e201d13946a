import { zipSync } from 'fflate';
import { join } from 'node:path';
import { folderOf, noise } from '../support/folder';
import { launchOf, WAYS } from '../support/launch';
import { findingsOf, job } from '../support/synth';

const ofJar = (content: Uint8Array, props: object = {}) =>
  job({ main: { jar: { file: join(folderOf({ 'etl.jar': content }), 'etl.jar') }, class: 'a.Main' }, ...props });
const JAR = zipSync({ 'a/Main.class': noise(1) });

test.each(Object.entries(WAYS))('%s: the driver has the jar and serves it, and no submitter looks for it', (_title, way) => {
  const { driver, submitter, driverPod } = launchOf(ofJar(JAR, way));
  expect(Buffer.from(driverPod.metadata.annotations['spark-constructs/parcel'], 'base64').equals(JAR)).toBe(true);
  expect([driver['spark.jars'], submitter?.['spark.jars']]).toEqual([
    expect.stringMatching(/^file:.*\/code-\w+\.jar$/),
    undefined,
  ]);
});

test.each([
  ['too large', zipSync({ a: noise(1100) }), 'code-too-large', 'packs into 1.1 MiB'],
  ['not a jar', noise(1), 'invalid-props', 'is not a jar'],
  ['holding a secret', zipSync({ 'app.properties': Buffer.from('db.password=hunter22') }), 'secret-in-code', 'app.properties:1'],
])('one that is %s is refused', (_title, content, rule, words) => {
  expect(findingsOf(ofJar(content))).toMatchObject([{ rule, severity: 'error', message: expect.stringContaining(words) }]);
});
