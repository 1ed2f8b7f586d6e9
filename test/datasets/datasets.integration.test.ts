import { cpSync, existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { range } from '../../src/core/math/numbers.ts';
import { readParquet } from '../../src/datasets/parquet.ts';
import { loadDataset, parseDataset } from '../../src/datasets/spec.ts';
import { nodeCodecs } from '../../src/platform/node/codecs.ts';
import { nodePlatform } from '../../src/platform/node/index.ts';
import { PUBLIC_DATA, temporaryFolder } from '../support/fixtures.ts';
import { startHub } from '../support/hub.ts';

const root = temporaryFolder();
const cache = temporaryFolder();
let hub, platform;
beforeAll(async () => {
  hub = await startHub(root);
  platform = nodePlatform({ cache, transfers: { endpoint: hub.url } });
});
afterAll(() => hub.close());
const load = (spec, on = platform) => loadDataset(parseDataset(spec), on);

function write(path, content) {
  mkdirSync(join(root, path, '..'), { recursive: true });
  writeFileSync(join(root, path), content);
  return join(root, path);
}

test('the Stable Diffusion prompts come from the Hub once, and a local copy reads the same', async () => {
  cpSync('test/fixtures/prompts.parquet', join(root, 'Stable-Diffusion-Prompts/data/eval.parquet'));
  const spec = { name: 'StableDiffusionPromptsDataset', max_samples: 10 };
  const { prompts } = await load(spec);
  expect(prompts).toEqual(range(10).map((i) => `prompt ${i} é`));
  expect((await load(spec, { ...platform, transfers: undefined })).prompts).toEqual(prompts);
  expect((await load({ file: 'test/fixtures/prompts.parquet', max_samples: 10 })).prompts).toEqual(
    prompts,
  );
  const mixed = (await load({ ...spec, shuffle: true, max_samples: 30 })).prompts;
  expect([new Set(mixed).size, mixed[0] === prompts[0]]).toEqual([30, false]);
});

test('COCO fetches only the files that hold the rows, by ranges, and keeps them', async () => {
  for (const part of [0, 1, 2])
    cpSync(
      'test/fixtures/photos.parquet',
      join(root, `coco-30-val-2014/data/train-0000${part}-of-00003-ab12.parquet`),
    );
  hub.requests = [];
  const spec = { name: 'MSCOCODataset', max_samples: 8 };
  const { prompts, reference } = await load(spec);
  expect(prompts.slice(4)).toEqual(['photo 4', 'photo 5', 'photo 0', 'photo 1']);
  expect(await nodeCodecs.decode(await reference(7))).toMatchObject({ width: 48, height: 44 });
  expect(hub.requests.map(({ range }) => range)).toEqual(
    [0, 1].map(() => expect.stringMatching(/^bytes=0-\d+$/)),
  );
  expect(await (await load(spec, { ...platform, transfers: undefined })).reference(7)).toEqual(
    await reference(1),
  );
});

test('a Parquet file is read only as far as the rows need', async () => {
  const file = await platform.openFile('test/fixtures/photos.parquet');
  const ranges = [];
  const { reference } = await readParquet(
    { ...file, slice: (start, end) => (ranges.push([start, end]), file.slice(start, end)) },
    2,
  );
  await reference(1);
  // The first read is the end of the file, for the footer.
  expect(Math.max(...ranges.slice(1).map(([, end]) => end))).toBeLessThan(file.size / 3);
});

test('COCO tables and caption files give each photo once, with its image from a folder', async () => {
  for (const name of ['0.jpg', '1.jpg', '2.jpg', '10.jpg'])
    write(`photos/deep/${name}`, `content of ${name}`);
  const [images, text] = [
    join(root, 'photos'),
    async ({ reference }, index) => String(Buffer.from(await reference(index))),
  ];
  const table = await load({ file: 'test/fixtures/captions.parquet', images, max_samples: 3 });
  expect([table.prompts, await text(table, 2)]).toEqual([
    ['caption 0', 'caption 5', 'caption 10'],
    'content of 2.jpg',
  ]);

  const annotations = [
    [7, 'a cat '],
    [7, 'another'],
    [3, 'a dog'],
  ].map(([image_id, caption]) => ({ image_id, caption }));
  const file = write(
    'captions.json',
    JSON.stringify({
      images: [
        { id: 3, file_name: '10.jpg' },
        { id: 9, file_name: 'x.jpg' },
        { id: 7, file_name: '0.jpg' },
      ],
      annotations,
    }),
  );
  const coco = await load({ file, images });
  expect([coco.prompts, await text(coco, 0)]).toEqual([['a dog', 'a cat'], 'content of 10.jpg']);

  expect(await text(await load({ prompts: [...'abcd'], images }), 3)).toBe('content of 10.jpg');
  await expect(load({ prompts: [...'abcde'], images })).rejects.toThrow(/4 images for 5 prompts/);
  await expect(load({ file: 'test/fixtures/captions.parquet', images })).rejects.toThrow(
    /3\.jpg is not among the images/,
  );
  await expect(load({ file: write('cut.parquet', 'PAR1 and no more') })).rejects.toThrow(
    /cut\.parquet: this Parquet file cannot be read/,
  );
});

test.each([
  ['subject_consistency', 'subject_consistency'],
  ['motion_smoothness', 'subject_consistency'],
  ['dynamic_degree', 'subject_consistency'],
  ['background_consistency', 'scene'],
  ['imaging_quality', 'overall_consistency'],
])("VBench's %s takes the prompts of %s", async (dimension, name) => {
  write(`vbench/${name}.txt`, `from ${name}\n`);
  expect(
    (await load({ name: 'VBenchDataset', dimension, source: `${hub.storageUrl}/vbench` })).prompts,
  ).toEqual([`from ${name}`]);
});

test.skipIf(!existsSync(join(PUBLIC_DATA, 'prompts')))(
  'the real prompt files load (skipped unless TIDEMARK_DATA holds prompts)',
  async () => {
    const count = async (name) =>
      (await load({ file: join(PUBLIC_DATA, 'prompts', name), max_samples: 10_000 })).prompts
        .length;
    expect([
      await count('stable-diffusion-prompts-eval.parquet'),
      await count('vbench-subject_consistency.txt'),
    ]).toEqual([8192, 72]);
  },
);
