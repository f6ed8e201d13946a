// Large code at synthesis, and when the commands push it.
import { truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { SparkEnvironment, SparkPipeline } from 'spark-constructs';
import { UsageError } from '../../lib/model/usage-error';
import { layeredImagesOf } from '../../lib/spark/code-archive';
import { jobs, NIGHTLY, Shop } from '../deploy/support/commands';
import { accepts, finds } from '../rules/support';
import { folderOf, noise } from '../support/folder';
import { zipOf } from '../support/python-project';
import { findingsOf, IMAGE, job, nativeParts, synth, synthYaml } from '../support/synth';
import { workloadOf } from '../support/workload';

const assets = { repository: 'registry.example.com/team/spark' };
const KEY = `AKIA${'B'.repeat(16)}`;
const LARGE = { 'main.py': 'print(1)', 'model.bin': noise(1100) };
const folderMain = (files: object = {}) => ({ python: { dir: folderOf({ ...LARGE, ...files }), entry: 'main.py' } });
const jarMain = (entries: object = {}) => ({
  jar: { file: join(folderOf({ 'stats.jar': zipOf({ 'ballast.bin': noise(1100), ...entries }) }), 'stats.jar') },
  class: 'com.shop.Stats',
});
const imageOf = (props: object) => nativeParts(job({ assets, ...props })).container.image;
const LAYERED = /^registry.example.com\/team\/spark:code-[\da-f]{24}$/;

describe('at synthesis', () => {
  test('both roles run the layered image, and the jar is one of its files', () => {
    const { container, conf, objects } = nativeParts(job({ assets, main: jarMain() }));
    expect(container.image).toMatch(LAYERED);
    expect(conf).toMatchObject({
      'spark.kubernetes.container.image': container.image,
      'spark.jars': 'local:///opt/spark-constructs/assets/main/stats.jar',
    });
    expect(JSON.stringify(objects).length).toBeLessThan(20_000);
  });

  test.each(['kubeflow', 'apache'])('%s names only that image', (backend) => {
    const text = JSON.stringify(synth(job({ assets, main: jarMain(), backend })));
    expect([text.includes(`${assets.repository}:code-`), text.includes(IMAGE)]).toEqual([true, false]);
  });

  test("the tag follows the content and the base image, and not the folder's place or the job", () => {
    const image = imageOf({ main: folderMain() });
    expect(imageOf({ main: folderMain(), args: ['a'] })).toBe(image);
    const others = [
      { main: folderMain({ 'main.py': 'print(2)' }) },
      { main: folderMain({ 'new.py': '' }) },
      { main: folderMain(), image: 'apache/spark:4.0.3' },
    ];
    expect(new Set([image, ...others.map(imageOf)]).size).toBe(4);
  });

  test("each role's own image gets the layer", () => {
    const workload = workloadOf(job({ assets, main: jarMain(), executor: { image: 'example.com/gpu:4.0.4' } }));
    expect(layeredImagesOf(workload).map(({ base }) => base)).toEqual([IMAGE, 'example.com/gpu:4.0.4']);
  });

  test('code that fits a manifest is not changed by assets', () => {
    const main = folderMain({ 'model.bin': '' });
    expect(synthYaml(job({ main, assets }))).toBe(synthYaml(job({ main })));
  });

  test('a file with a secret stays out of the layer, even if the secret lies across two reads', () => {
    const data = Buffer.concat([Buffer.alloc(2 ** 20 + 590, '.\n'), Buffer.from(`${KEY}\n`), Buffer.alloc(2 ** 20, '.')]);
    const define = job({ assets, main: folderMain({ 'data.csv': data, '.env': 'A=1' }) });
    expect(workloadOf(define).sources.layer!.files.map(({ path }) => path)).toEqual(['main/main.py', 'main/model.bin']);
    expect(findingsOf(define).map(({ message }) => message)).toContainEqual(
      expect.stringContaining(`data.csv:${2 ** 19 + 296} holds`),
    );
  });

  finds('secret-in-code', 'error', [
    ['in a large jar', job({ assets, main: jarMain({ 'application.conf': KEY }) }), 'application.conf:1 holds'],
  ]);
  finds('secret-in-code', 'warning', [
    ["in a library's package", job({ assets, main: jarMain({ 'org/lib/test/a.txt': KEY }) }), 'can read the image'],
  ]);
  finds('unpinned-image', 'warning', [
    ['under a layer', job({ assets, main: jarMain(), image: 'apache/spark', sparkVersion: '4.0.4' }), '"apache/spark"'],
  ]);
  finds('invalid-props', 'error', [
    ['a tag in the repository', job({ assets: { repository: 'example.com/spark:1' } }), 'without a scheme or a tag'],
  ]);

  const huge = folderMain({ 'data.bin': '' });
  truncateSync(join(huge.python.dir, 'data.bin'), 2 ** 33);
  finds('code-too-large', 'error', [
    ['without assets', job({ main: jarMain() }), "add assets: { repository: 'registry.example.com/team/spark' }"],
    [
      'past the limit of a layer',
      job({ assets, main: huge }),
      'in 50,000 files that can be shipped as an image layer. The largest files found are data.bin',
    ],
  ]);

  accepts({
    'a large folder': job({ assets, main: folderMain() }),
    'a large jar in cluster mode': job({ assets, main: jarMain(), deployMode: 'cluster' }),
  });
});

describe('the commands', () => {
  /** Notes each push, with the number of writes to the cluster that came before it. */
  function shopOf(
    definition = jobs({ stats: { assets, main: jarMain() }, score: { assets, main: folderMain(), ...NIGHTLY }, small: {} }),
  ) {
    const shop = new Shop(definition);
    const pushes: { files: string[]; writes: number }[] = [];
    shop.pushMissing = async (images) => {
      pushes.push({ files: images.map(({ files }) => files[0]!.path), writes: shop.cluster.writes.length });
      return images.map(({ tag }) => ({ image: tag, pushed: true }));
    };
    return { shop, pushes };
  }

  test.each([
    ['deploy --yes', ['main/stats.jar', 'main/main.py']],
    ['deploy score --yes', ['main/main.py']],
    ['run stats --yes', ['main/stats.jar']],
    ['publish', ['main/stats.jar', 'main/main.py']],
  ])('%s pushes what it needs before it changes the cluster', async (line, files) => {
    const { shop, pushes } = shopOf();
    const [command, ...args] = line.split(' ');
    expect((await shop.call(command!, ...args)).status).toBe(0);
    expect(pushes).toEqual([{ files, writes: 0 }]);
  });

  test.each(['diff', 'run small --yes', 'destroy --yes', 'deploy'])('%s pushes nothing', async (line) => {
    const { shop, pushes } = shopOf();
    const [command, ...args] = line.split(' ');
    // Without --yes and without a terminal, deploy is not confirmed.
    expect((await shop.call(command!, ...args)).status).toBe(line === 'deploy' ? 2 : 0);
    expect(pushes).toEqual([]);
  });

  test.each(['deploy', 'run'])('%s leaves the cluster unchanged if the registry refuses', async (command) => {
    const { shop } = shopOf();
    shop.pushMissing = () => Promise.reject(new UsageError('denied', 'registry-error'));
    expect(await shop.refusal(command, 'stats', '--yes')).toContain('denied');
  });

  test("a pipeline's steps are pushed", async () => {
    const { shop, pushes } = shopOf(
      jobs({}, (team) => new SparkPipeline(team, 'nightly', { steps: { stats: { assets, main: jarMain() } } })),
    );
    await shop.call('publish');
    expect(pushes).toMatchObject([{ files: ['main/stats.jar'] }]);
  });

  test('publish takes every environment, or the one that is named', async () => {
    const mains = { dev: jarMain(), production: folderMain() };
    const { shop, pushes } = shopOf((scope) => {
      for (const [name, main] of Object.entries(mains))
        jobs({ etl: { assets, main } })(new SparkEnvironment(scope.node.root as any, name));
    });
    await shop.call('publish');
    await shop.call('publish', '--env=production');
    expect(pushes.map(({ files }) => files)).toEqual([['main/stats.jar', 'main/main.py'], ['main/main.py']]);
    expect(await shop.refusal('publish', '--env=prod')).toContain('no environment "prod"');
  });

  test('diff says that the code has changed', async () => {
    const main = folderMain();
    const { shop } = shopOf(jobs({ score: { assets, main, ...NIGHTLY } }));
    await shop.deploy();
    writeFileSync(join(main.python.dir, 'main.py'), 'print(22)');
    expect(await shop.changes('diff')).toEqual([expect.stringMatching(/schedule score: .*code/)]);
  });
});
