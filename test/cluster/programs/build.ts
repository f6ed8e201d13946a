// Builds the test programs. `npx tsx test/cluster/programs/build.ts FOLDER` lays them out as an image holds them.
import { execFileSync } from 'node:child_process';
import { chmodSync, copyFileSync, cpSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export const PACKAGE = 'com.example:offset:1.0';
const POM =
  '<project><modelVersion>4.0.0</modelVersion><groupId>com.example</groupId><artifactId>offset</artifactId><version>1.0</version></project>';

/** Writes the main files and their dependencies into a folder, with a Maven repository in `maven`. Needs a JDK. */
export function buildPrograms(folder: string, sparkHome: string): void {
  const work = mkdtempSync(join(tmpdir(), 'spark-programs-'));
  const maven = join(folder, 'maven/com/example/offset/1.0');
  const pack = (archive: string, from: string, ...entries: string[]) =>
    execFileSync('jar', ['-cfM', archive, ...entries.flatMap((entry) => ['-C', from, entry])]);
  mkdirSync(maven, { recursive: true });

  const sources = ['Total', 'Twice', 'Offset', 'Linger', 'OwnSerializer'].map((name) => join(__dirname, `java/${name}.java`));
  execFileSync('javac', ['--release', '11', '-nowarn', '-proc:none', '-cp', `${sparkHome}/jars/*`, '-d', work, ...sources]);
  pack(join(folder, 'total.jar'), work, 'programs/Total.class', 'programs/Linger.class');
  pack(join(folder, 'twice.jar'), work, 'programs/Twice.class');
  pack(join(folder, 'serializer.jar'), work, 'programs/OwnSerializer.class');
  pack(join(maven, 'offset-1.0.jar'), work, 'programs/Offset.class');
  writeFileSync(join(maven, 'offset-1.0.pom'), POM);

  for (const name of ['total.py', 'single.py']) copyFileSync(join(__dirname, 'python', name), join(folder, name));
  for (const name of ['shapes.zip', 'shapes.whl']) pack(join(folder, name), join(__dirname, 'python'), 'shapes');
  writeFileSync(join(folder, 'rate.txt'), '1000\n');
  writeFileSync(join(work, 'inner.txt'), '20000\n');
  pack(join(folder, 'data.zip'), work, 'inner.txt');
  rmSync(work, { recursive: true });
}

if (require.main === module) {
  const [root] = process.argv.slice(2);
  buildPrograms(join(root, 'opt/programs'), process.env.SPARK_TEST_SPARK_HOME!);
  chmodSync(join(root, 'opt/programs'), 0o777);
  cpSync(join(root, 'opt/programs/serializer.jar'), join(root, 'opt/spark/jars/serializer.jar'));
}
