import { cpSync, mkdirSync, readFileSync, renameSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import sharp from 'sharp';
import { beforeAll, describe, expect, test } from 'vitest';
import { attacks } from '../../../src/attacks/registry.ts';
import { joinBytes } from '../../../src/core/math/tensor.ts';
import { loadPictureSet } from '../../../src/datasets/picture-set.ts';
import { requestFor } from '../../../src/evaluation/report/picture-request.ts';
import { attackedPicture } from '../../../src/evaluation/report/pictures.ts';
import { readBundle, writeBundle } from '../../../src/evaluation/runs/bundle.ts';
import { mergeShards } from '../../../src/evaluation/runs/merge.ts';
import { readShard, writeShard } from '../../../src/evaluation/runs/run-file.ts';
import {
  AutoWatermark,
  buildReport,
  createPixelWatermark,
  DiffusionConfig,
  memoryStore,
  paperFiles,
  parseExperiment,
  parseWatermark,
  planExperiment,
  renderOutput,
  runPlan,
} from '../../../src/index.ts';
import { nodePlatform } from '../../../src/platform/node/index.ts';
import { temporaryFolder } from '../../support/fixtures.ts';

const root = temporaryFolder();
const platform = nodePlatform({ directory: root });
let svd;
beforeAll(async () => {
  svd = await createPixelWatermark(parseWatermark('DwtDctSvd'), { platform });
});

function put(path, content) {
  mkdirSync(dirname(join(root, path)), { recursive: true });
  writeFileSync(join(root, path), content);
}

const photo = (name, width, height, format = 'png') =>
  sharp(`models/photographs/${name}.jpg`).resize(width, height).toFormat(format).toBuffer();

beforeAll(async () => {
  put('photos/cat.jpg', await photo('cat', 320, 256, 'jpeg'));
  put('photos/more/coffee.webp', await photo('coffee', 257, 301, 'webp'));
  put('photos/=rocket.png', await photo('rocket', 288, 288));
});

const base = {
  version: 1,
  // Opening this model would fail.
  model: 'no-such-model',
  pictures: { unmarked: 'photos' },
  watermarks: ['DwtDctSvd'],
  attacks: { noise: [{ name: 'GaussianNoise', sigma: [2, 40] }] },
  metrics: ['PSNR'],
};
const plan = (changes) => planExperiment(parseExperiment({ ...base, ...changes }), platform);
const run = async (changes, options) => runPlan(await plan(changes), platform, options);

/** A store that counts what is put into it. */
function countingStore(inner = memoryStore()) {
  const store = { puts: 0, get: inner.get, put: (...given) => (store.puts++, inner.put(...given)) };
  return store;
}

const store = countingStore();
let first, putsOfFirst;
beforeAll(async () => {
  first = await run({}, { store });
  putsOfFirst = store.puts;
});

test('the main job runs on a folder without a diffusion model', async () => {
  const report = buildReport(first);
  expect(first.records.map(({ file }) => file)).toEqual([
    '=rocket.png',
    'cat.jpg',
    'more/coffee.webp',
  ]);
  expect(report.results[0]).toMatchObject({ auc: 1, n_marked: 3, mean_marked: { bit_acc: 1 } });
  expect(report.results[2].mean_score).toBeLessThan(report.results[1].mean_score);
  expect(report.quality[0].marked).toBeGreaterThan(35);
  expect(report.work).toEqual({ generations: 0, inversions: 0, denoiser_passes: 0 });
  expect(`${report.notes} ${report.methods}`).not.toMatch(/pocket|no-such-model|inversion/);
  const csv = await renderOutput('scores.csv', first, store, platform);
  expect(csv.split('\n')[0].split(',')).toContain('file');
  expect(csv).toContain(`"'=rocket.png"`);
  expect(parseExperiment(report.experiment)).toEqual(parseExperiment(base));
});

test('the pictures that a report shows are those that were scored', async () => {
  const record = first.records[1];
  const request = requestFor(record, ['DwtDctSvd'], 1, 'noise[sigma=40]');
  const shown = await attackedPicture(request, first.experiment, store, platform);
  expect(shown).toMatchObject({ width: 320, height: 256 });
  const row = record.scores.find(({ marked, attack }) => marked && attack === request.attack);
  expect((await svd.detect(shown)).score).toBe(row.detection.score);
});

test('a renamed folder computes nothing, and an edited or added file only itself', async () => {
  cpSync(join(root, 'photos'), join(root, 'copy'), { recursive: true });
  renameSync(join(root, 'copy'), join(root, 'renamed'));
  const renamed = { pictures: { unmarked: 'renamed' } };
  store.puts = 0;
  expect((await run(renamed, { store })).records).toEqual(first.records);
  expect((await plan(renamed)).identity).toBe((await plan()).identity);
  expect(store.puts).toBe(0);

  put('renamed/cat.jpg', await photo('wren', 320, 256, 'jpeg'));
  put('renamed/a new one.png', await photo('otters', 256, 256));
  const { records } = await run(renamed, { store });
  expect(store.puts).toBe((2 * putsOfFirst) / 3);
  expect(records[2].scores).not.toEqual(first.records[1].scores);
  expect(records[3].scores).toEqual(first.records[2].scores);
  expect((await plan(renamed)).identity).not.toBe((await plan()).identity);
});

describe('a folder as people have it', () => {
  const messy = { pictures: { unmarked: 'messy' } };
  let whole;
  beforeAll(async () => {
    cpSync(join(root, 'photos'), join(root, 'messy'), { recursive: true });
    const cat = readFileSync(join(root, 'photos/cat.jpg'));
    for (const name of ['.cat.jpg', '.ipynb_checkpoints/cat.jpg', '__MACOSX/cat.jpg', 'Thumbs.db'])
      put(`messy/${name}`, cat);
    put('messy/0 cut.jpg', cat.subarray(0, 2000));
    put('messy/empty.png', '');
    put('messy/icon.png', await photo('cat', 32, 32));
    put('messy/notes.txt', 'taken in May');
    put('messy/no ending', await photo('tower', 256, 256));
    symlinkSync('nowhere', join(root, 'messy/link.png'));
    whole = await run(messy, { store });
  });

  test('names each file that it cannot use, and goes on', () => {
    const { skipped, results, quality, notes } = buildReport(whole);
    expect(Object.fromEntries(skipped.map(({ file, reason }) => [file, reason]))).toEqual({
      'messy/0 cut.jpg': expect.stringContaining('cut short'),
      'messy/empty.png': expect.stringContaining('empty'),
      'messy/icon.png': expect.stringContaining('32×32'),
      'messy/link.png': expect.stringContaining('broken link'),
      'messy/notes.txt': expect.stringContaining('not a picture'),
    });
    expect(notes.join()).toContain('messy/0 cut.jpg');
    expect([results[0].n_marked, quality[0].n]).toEqual([4, 4]);
  });

  test('gives the same report from shards, and from a ZIP file', async () => {
    const saved = [];
    for (const index of [0, 1]) {
      const shard = { index, count: 2 };
      const part = { ...(await run(messy, { shard })), identity: 'a', shard };
      saved.push([`${index}`, readShard(writeShard(part))]);
    }
    const merged = mergeShards(saved);
    const pieces = [];
    for await (const piece of writeBundle(merged, store, platform)) pieces.push(piece);
    const { run: imported, pictures } = readBundle(joinBytes(pieces));
    expect(pictures.size).toBe(8);
    const { results, skipped } = buildReport(whole);
    expect(buildReport(imported)).toMatchObject({ results, skipped });
    expect(paperFiles(imported)['methods.txt']).toContain('4 pictures from the folder messy');
  });
});

describe('pictures marked elsewhere', () => {
  test('are paired by name, whatever their ending or accents', async () => {
    const names = {
      unmarked: ['a.jpg', 'a.png', 'café.jpg'.normalize('NFD'), 'lonely.png', 'x.jpg', 'x.webp'],
      marked: ['a.jpg.png', 'a.png', 'café.png', 'stray.png', 'x.png'],
    };
    for (const [side, files] of Object.entries(names))
      for (const name of files) put(`pairs/${side}/${name}`, name);
    const spec = { unmarked: 'pairs/unmarked', marked: { W: 'pairs/marked' } };
    const { pairs, skipped } = await loadPictureSet(spec, 100, platform);
    expect(pairs.map(({ marked }) => marked.get('W').name)).toEqual(names.marked.slice(0, 3));
    expect(skipped.map(({ file }) => file.split('/').at(-1)).sort()).toEqual([
      'lonely.png',
      'stray.png',
      'x.jpg',
      'x.png',
      'x.webp',
    ]);
  });

  test('are read as they are, beside a watermark that marks for itself', async () => {
    const theirs = { algorithm_name: 'DwtDctSvd', label: 'theirs', message: '水印' };
    const watermark = await createPixelWatermark(parseWatermark(theirs), { platform });
    const image = await platform.codecs.decode(readFileSync(join(root, 'photos/cat.jpg')));
    put('theirs/cat.png', await platform.codecs.encodePng(await watermark.embed(image)));
    cpSync(join(root, 'photos/=rocket.png'), join(root, 'theirs/=rocket.png'));
    const { records } = await run({
      pictures: { unmarked: 'photos', marked: { theirs: 'theirs' } },
      watermarks: [theirs, 'DwtDctSvd'],
      attacks: {},
    });
    const verdicts = records.map(({ scores }) =>
      scores.map(({ detection }) => detection.is_watermarked),
    );
    expect(verdicts).toEqual([
      [false, false, true, false],
      [true, false, true, false],
    ]);
  });

  test('may carry a latent watermark, and the report says how they were fitted', async () => {
    const diffusion_config = new DiffusionConfig({ platform, num_inference_steps: 4 });
    const watermark = await AutoWatermark.load('GS', { diffusion_config });
    const drawn = await watermark.generateWatermarkedMedia('a pine forest');
    put('drawn/cat.png', await platform.codecs.encodePng(drawn));
    const { results, notes } = buildReport(
      await run({
        model: 'pocket',
        generation: { num_inference_steps: 4 },
        pictures: { unmarked: 'photos', marked: { GS: 'drawn' } },
        watermarks: ['GS'],
        attacks: {},
      }),
    );
    expect(results[0]).toMatchObject({ auc: 1, mean_marked: { is_watermarked: 1 } });
    expect(notes.join()).toContain('scaled from 320×256 and cropped to 512×512');
  });
});

test('every attack on images runs on a folder, and one that opens a model says so', async () => {
  const usable = attacks.all().filter(({ media, needs }) => media !== 'video' && !needs);
  const report = buildReport(
    await run({
      model: 'pocket',
      generation: { num_inference_steps: 2 },
      attacks: Object.fromEntries(
        usable.map(({ name, passes, parameters }) => [
          name,
          [{ name, ...(passes && 'steps' in parameters.shape && { steps: 1 }) }],
        ]),
      ),
      metrics: ['LPIPSDiversity', 'CLIPScore', 'NIQE'],
      quality: { attack_metrics: [] },
    }),
  );
  expect(report.skipped).toEqual([]);
  expect(report.results.map(({ n_marked }) => n_marked)).toEqual(Array(usable.length + 1).fill(3));
  const notes = report.notes.join('\n');
  expect(notes).toMatch(
    /DiffusionPurification opens the diffusion model pocket.*stretched to 512×512/,
  );
  expect(notes).toMatch(/AverageRemoval averages 1 marked and 1 unmarked pictures, not the 32/);
  expect(report.quality.map(({ reason, marked }) => reason ?? typeof marked)).toEqual([
    expect.stringContaining('which a folder does not have'),
    expect.stringContaining('needs a caption'),
    'number',
  ]);
});

test('pixel and latent watermarks share generated pictures', async () => {
  const shared = await run({
    model: 'pocket',
    pictures: undefined,
    dataset: { max_samples: 2 },
    generation: { num_inference_steps: 4 },
    watermarks: ['DwtDctSvd', 'GS'],
    attacks: {},
  });
  expect(shared.work).toMatchObject({ generations: 4, inversions: 4 });
  const { results, quality } = buildReport(shared);
  expect(results.map(({ auc }) => auc)).toEqual([1, 1]);
  expect(quality[0].marked).toBeGreaterThan(30);
});

test.each([
  [{ watermarks: ['GS'] }, /GS is written while a diffusion model draws/],
  [{ watermarks: ['VideoMark'] }, /marks video/],
  [{ pictures: { unmarked: 'photos', marked: { DwtDctSVD: 'x' } } }, /Did you mean "DwtDctSvd"/],
  [{ pictures: { unmarked: 'absent' } }, /pictures.unmarked absent: there is no such folder/],
  [
    { pictures: { unmarked: 'photos', marked: { DwtDctSvd: 'pairs/marked' } } },
    /no file name is in all/,
  ],
  [{ detection: { calibration_negatives: 1 } }, /Set it to 0/],
  [{ dataset: { prompts: ['one'] } }, /1 prompt for 3 pictures/],
])('%j is refused with its cause', async (changes, message) => {
  await expect(async () => plan(changes)).rejects.toThrow(message);
});

test('the example takes all of the built-in photographs, each with its credit', async () => {
  const example = parseExperiment(JSON.parse(readFileSync('examples/photographs.json', 'utf8')));
  const { pictures, hasModel } = await planExperiment(example, platform);
  expect([pictures.pairs.length, pictures.skipped, hasModel]).toEqual([24, [], false]);
  const credits = readFileSync('models/photographs/README.md', 'utf8');
  for (const name of pictures.names)
    expect(credits).toMatch(new RegExp(`${name}.*(CC0|Public domain)`));
});
