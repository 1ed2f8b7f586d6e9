import { Command } from 'commander';
import { copyFileSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { addNewPluginCommand } from '../../src/cli/commands/new-plugin.ts';
import { closePlugins, loadPlugins } from '../../src/cli/plugins.ts';
import { resize } from '../../src/core/pixels/resize.ts';
import { parseExperiment } from '../../src/evaluation/experiment/experiment.ts';
import { planExperiment } from '../../src/evaluation/experiment/planner.ts';
import { memoryStore } from '../../src/evaluation/pipeline/stores.ts';
import { renderOutput } from '../../src/evaluation/report/outputs.ts';
import { buildReport } from '../../src/evaluation/report/report.ts';
import { runPlan } from '../../src/evaluation/runs/run.ts';
import { fixture, temporaryFolder } from '../support/fixtures.ts';
import { largestGap, pattern } from '../support/pattern.ts';
import { writeFiles, writePictures } from '../support/plugins.ts';
import { rivaGanFiles, testPython } from '../support/python.ts';
import { markedByPackage, open, readPhotograph, platform } from '../support/pixel-watermarks.ts';

let photograph;
beforeAll(async () => {
  photograph = await readPhotograph();
});

const folder = temporaryFolder();
beforeAll(() => {
  vi.stubEnv('PYTHON', testPython());
});
afterAll(async () => {
  await closePlugins();
  vi.unstubAllEnvs();
  vi.resetModules();
});
const load = (...plugin) => loadPlugins({ plugin });

async function run(fields, store = memoryStore()) {
  const plan = await planExperiment(parseExperiment({ version: 1, ...fields }), platform);
  return { plan, store, run: await runPlan(plan, platform, { store }) };
}

describe('the starters', () => {
  const starters = join(folder, 'starters');
  async function newPlugin(...words) {
    const program = new Command();
    addNewPluginCommand(program);
    const quiet = vi.spyOn(process.stdout, 'write').mockReturnValue(true);
    await program
      .parseAsync(['new-plugin', ...words], { from: 'user' })
      .finally(() => quiet.mockRestore());
  }

  test('of each kind are written by one command, and run beside a built-in watermark', async () => {
    await newPlugin(starters);
    await expect(newPlugin(join(starters, 'pixel.py'))).rejects.toThrow('exists');
    const experiment = JSON.parse(readFileSync(join(starters, 'experiment.json'), 'utf8'));
    await load(...experiment.plugins.map((name) => join(starters, name)));
    expect(Object.keys(parseExperiment(experiment).attacks)).toContain('Mine[pixels=16]');
    const { run: done } = await run({
      dataset: { max_samples: 1 },
      generation: { num_inference_steps: 4 },
      watermarks: ['MyPixelMark', 'MyLatentMark', 'MyGeneratorMark', 'GS'],
      attacks: { Mine: [{ name: 'MyAttack', pixels: 1 }] },
    });
    const { scores } = done.records[0];
    expect(scores).toHaveLength(16);
    for (const { marked, detection } of scores) expect(detection.is_watermarked).toBe(marked);
    expect(buildReport(done).notes.join()).toContain('may be due to the generator');
  });

  test("cannot take another method's name", async () => {
    await expect(load('plugins/starters/attack.js')).rejects.toThrow(
      '"MyAttack" is taken by attack.py',
    );
  });
});

describe('a watermark with its own generator', () => {
  const experiment = {
    dataset: { prompts: ['a', 'bcd'] },
    watermarks: ['Flat'],
    metrics: ['PSNR'],
  };

  test('is judged against its own unmarked pictures, from the same seed and with no model', async () => {
    await load(
      writeFiles(folder, {
        'flat.js': `export const WATERMARKS = [{
      name: 'Flat',
      generate: (prompt, seed, marked) => ({
        width: 8, height: 4, data: new Uint8Array(96).fill(seed % 200).fill(prompt.length + 10 * marked, 0, 1),
      }),
      detect: ({ data }) => ({ score: data[0], drawn: data[1] }),
    }];`,
      }),
    );
    const { plan, store, run: done } = await run(experiment);
    expect(plan.hasModel).toBe(false);
    const found = done.records.map(({ scores }) => scores.map(({ detection }) => detection));
    expect(found.flat().map(({ score }) => score)).toEqual([11, 1, 13, 3]);
    expect(found[0][0].drawn).toBe(found[0][1].drawn);
    expect(found[0][0].drawn).not.toBe(found[1][0].drawn);
    expect(found[0][0]).not.toHaveProperty('p_value');
    const { quality, results } = buildReport(done);
    expect(quality[0].marked).toBeCloseTo(10 * Math.log10(255 ** 2 / (100 / 96)), 6);
    expect(results[0].p_value_kind).toBe('none');
    const html = await renderOutput('report.html', done, store, platform);
    expect(html).not.toMatch(/pocket model|undefined|NaN/);
  });

  test('cannot mark a folder', async () => {
    await expect(run({ watermarks: ['Flat'], pictures: { unmarked: 'a' } })).rejects.toThrow(
      'pictures.marked',
    );
  });
});

test("a pixel watermark's pictures follow the run's seed, even on files", async () => {
  await writePictures(join(folder, 'pictures'), 1);
  await load(
    writeFiles(folder, {
      'seeded.js': `export const WATERMARKS = [{
    name: 'Seeded',
    embed: (image, seed) => ({ ...image, data: image.data.fill(seed % 256) }),
    detect: ({ data }) => data[0],
  }];`,
    }),
  );
  const store = memoryStore();
  const fields = { watermarks: ['Seeded'], pictures: { unmarked: join(folder, 'pictures') } };
  const scoreAt = async (seed) =>
    (await run({ ...fields, seed }, store)).run.records[0].scores[0].detection.score;
  expect(await scoreAt(0)).not.toBe(await scoreAt(1));
});

test('the example of blind-watermark finds its mark with the right key alone', async () => {
  const { record } = (await load('plugins/examples/blind.py')).at(-1);
  expect(record.packages).toEqual({ 'blind-watermark': '0.4.4' });
  const watermark = await open('blind-watermark', { key: 5 });
  const marked = await watermark.embed(photograph);
  expect((await watermark.detect(marked)).score).toBe(1);
  expect((await watermark.detect(photograph)).score).toBeLessThan(0.7);
  expect((await (await open('blind-watermark', { key: 6 })).detect(marked)).score).toBeLessThan(
    0.7,
  );
});

describe("an ONNX pair of RivaGAN's files", () => {
  const { rivagan } = fixture('invisible-watermark');
  const described = JSON.parse(readFileSync('plugins/examples/rivagan.json', 'utf8'));
  beforeAll(() => {
    for (const file of rivaGanFiles()) copyFileSync(file, join(folder, basename(file)));
  });
  let count = 0;
  async function pair(changes = {}) {
    const name = `Pair${count++}`;
    await load(writeFiles(folder, { [`${name}.json`]: { ...described, name, ...changes } }));
    return open(name, { bits: rivagan.bits });
  }

  test('marks and reads as invisible-watermark does', async () => {
    const watermark = await pair();
    const { data } = await watermark.embed(pattern(45, 37));
    expect(largestGap(data, rivagan.small_marked)).toBeLessThanOrEqual(1);
    expect(data.filter((value, i) => value !== rivagan.small_marked[i]).length).toBeLessThan(5);
    expect(await watermark.detect(await markedByPackage('rivagan'))).toMatchObject({
      bits: rivagan.marked,
      is_watermarked: true,
    });
  });

  test("at a fixed size, scales only the encoder's change back up", async () => {
    const size = { width: 96, height: 80 };
    const watermark = await pair({ image: { ...described.image, size: [96, 80] } });
    const marked = await watermark.embed(photograph);
    expect([marked.width, marked.height]).toEqual([photograph.width, photograph.height]);
    expect(largestGap(marked.data, photograph.data)).toBeLessThan(5);
    const scoreOf = async (image) =>
      (await watermark.detect(resize(image, size, 'bilinear', platform.kernels))).score;
    expect(await scoreOf(marked)).toBeGreaterThan((await scoreOf(photograph)) + 0.15);
  });

  test.each([
    [{ version: 2 }, 'from a newer Tidemark'],
    [{ encoder: { file: 'lost.onnx' } }, 'encoder.file is "lost.onnx", but there is no such file'],
    [{ encoder: { file: described.decoder.file } }, 'Check which file is the encoder'],
    [{ encoder: { ...described.encoder, output: 'out' } }, 'Did you mean "output"?'],
    [{ image: { range: [0, 1] } }, 'none is a picture as NCHW'],
    [{ message: { length: 48 } }, 'got 32 values from the decoder for 48 bits'],
  ])('refuses the description %j', async (changes, message) => {
    await expect(pair(changes).then((each) => each.detect(pattern(16, 16)))).rejects.toThrow(
      message,
    );
  });
});
