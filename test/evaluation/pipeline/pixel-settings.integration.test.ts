import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { mean } from '../../../src/core/math/numbers.ts';
import { crop } from '../../../src/core/media/image.ts';
import { parseExperiment } from '../../../src/evaluation/experiment/experiment.ts';
import { extraSeed } from '../../../src/evaluation/pipeline/seeds.ts';
import { memoryStore } from '../../../src/evaluation/pipeline/stores.ts';
import { buildReport } from '../../../src/evaluation/report/report.ts';
import { writeManifest } from '../../../src/evaluation/runs/manifest.ts';
import {
  checkSession,
  parseSessionSettings,
} from '../../../src/evaluation/session/session-settings.ts';
import { psnr } from '../../../src/metrics/psnr.ts';
import { countMatches } from '../../../src/watermarks/pixel/message.ts';
import { drawMessage } from '../../../src/watermarks/pixel/run-parameters.ts';
import { parseWatermark } from '../../../src/watermarks/spec.ts';
import { temporaryFolder } from '../../support/fixtures.ts';
import { open, platform, readPicture } from '../../support/pixel-watermarks.ts';
import { runFields, scoresOf } from '../../support/runs.ts';

const folder = temporaryFolder();
let photograph;
const part = (shift) => crop(photograph, { x: shift, y: 0, width: 256, height: 256 });
beforeAll(async () => {
  photograph = await readPicture('models/photographs/rocket.jpg');
  for (const shift of [0, 100, 200])
    writeFileSync(join(folder, `${shift}.png`), await platform.codecs.encodePng(part(shift)));
});
const pictures = { unmarked: folder };
const svd = (settings) => ({ algorithm_name: 'DwtDctSvd', ...settings });
const RANDOM = svd({ random_message: true, message_length: 24 });

describe('a random message', () => {
  test('is new for each picture and seed, and its negative is judged against it', async () => {
    const store = memoryStore();
    const fields = {
      pictures,
      watermarks: [RANDOM],
      attacks: { Averaging: [{ name: 'AverageRemoval', num_images: 1 }] },
    };
    const messages = new Set();
    for (const seed of [0, 1]) {
      const run = await runFields({ ...fields, seed }, { store });
      expect(run.records).toEqual((await runFields({ ...fields, seed })).records);
      for (const { scores } of run.records) {
        const [marked, unmarked] = scores.map(({ detection }) => detection);
        expect(marked).toMatchObject({ bit_acc: 1, message_bits: 24 });
        expect(unmarked.message_bits).toBe(24);
        expect(unmarked.bit_acc).toBe(countMatches(unmarked.bits, marked.bits) / 24);
        messages.add(marked.bits);
      }
    }
    expect(messages.size).toBe(6);
  });

  test('of a calibration negative is its own', async () => {
    const { records } = await runFields({
      dataset: { max_samples: 1 },
      generation: { num_inference_steps: 1 },
      detection: { calibration_negatives: 1 },
      watermarks: [RANDOM],
    });
    const own = drawMessage(extraSeed({ seed: 0, sample: 0 }, 'calibration'), 24);
    const [{ detection }] = records[0].calibration;
    expect(detection.bit_acc).toBe(countMatches(detection.bits, own) / 24);
  });

  test('is in the manifest for a detector elsewhere', () => {
    const row = { file: 'a.png', watermark: 'W', attack: 'none', sample: 0, marked: true };
    expect(writeManifest([{ ...row, untouched: false, bits: '0110' }])).toMatch(
      /version,bits,score\s+a.png,W,none,0,1,0,1,0110,/,
    );
  });
});

describe('a strength', () => {
  test.each(['DwtDct', 'DwtDctSvd'])('scales the mark of %s', async (name) => {
    const picture = part(0);
    const [usual, strong] = [await open(name), await open(name, { strength: 4 })];
    const [before, after] = [await usual.embed(picture), await strong.embed(picture)];
    expect(psnr.measure(before, picture) - psnr.measure(after, picture)).toBeGreaterThan(2);
    expect((await strong.detect(after)).departure).toBe('4 times the published strength');
    expect(parseWatermark(name)).not.toHaveProperty('strength');
  });

  test('of RivaGAN moves the PSNR smoothly, though its change is in whole levels', async () => {
    const picture = part(0);
    const [usual, stronger] = [await open('RivaGAN'), await open('RivaGAN', { strength: 1.2 })];
    const [before, after] = [await usual.embed(picture), await stronger.embed(picture)];
    const loss = psnr.measure(before, picture) - psnr.measure(after, picture);
    expect(Math.abs(loss - 20 * Math.log10(1.2))).toBeLessThan(0.2);
    expect(await stronger.detect(after)).toMatchObject({
      is_watermarked: true,
      departure: '1.2 times the published strength',
    });
  });

  test('is tuned once to a target, and is the same in a shard', async () => {
    const fields = { pictures, watermarks: [svd({ target_psnr: 33 })], metrics: ['PSNR'] };
    const tasks = [];
    const options = { store: memoryStore(), onProgress: ({ task }) => task && tasks.push(task) };
    const run = await runFields(fields, options);
    const tuned = run.environment.tuned_strengths.DwtDctSvd;
    expect(tuned).toMatchObject({ target_psnr: 33, pictures: 3 });
    expect(tuned.psnr).toBeCloseTo(33, 0);
    expect(mean(run.records.map(({ quality }) => quality[0].marked))).toBeCloseTo(tuned.psnr, 9);
    expect(buildReport(run).notes.join()).toContain(`was tuned to ${tuned.strength}`);
    const given = await runFields({ pictures, watermarks: [svd({ strength: tuned.strength })] });
    expect(scoresOf(given)).toEqual(scoresOf(run));

    expect(tasks.splice(0)).toContain('tuning DwtDctSvd to 33 dB');
    await runFields(fields, options);
    expect(tasks).toEqual([]);
    const shard = await runFields(fields, { shard: { index: 1, count: 2 } });
    expect(shard.environment.tuned_strengths.DwtDctSvd).toEqual(tuned);
  });

  test('that cannot be found is an error, and the search can be cancelled', async () => {
    const fields = { pictures, watermarks: [svd({ target_psnr: 70 })] };
    await expect(runFields(fields)).rejects.toThrow(/gives 70 dB. The nearest, [\d.]+, gives/);
    await expect(runFields(fields, { signal: AbortSignal.abort() })).rejects.toThrow('Cancelled');
  });
});

test.each([
  [{ algorithm_name: 'GS', random_message: true }, 'cannot choose the message of GS'],
  [{ algorithm_name: 'TR', target_psnr: 40 }, 'has a number named strength'],
  [svd({ random_message: true, message: 'a' }), 'both random_message and message'],
  [svd({ random_message: true, bits: '01' }), 'both random_message and bits'],
  [svd({ message_length: 16 }), 'Add "random_message": true'],
  [svd({ strength: 2, target_psnr: 40 }), 'both strength and target_psnr'],
])('%o is refused', (given, message) => {
  expect(() => parseWatermark(given)).toThrow(message);
});

test.each([RANDOM, svd({ target_psnr: 40 })])(
  '%o needs pictures to mark in a run',
  async (given) => {
    const settings = parseSessionSettings({}, parseWatermark(given));
    await expect(checkSession(settings, platform)).rejects.toThrow('For single pictures give');
    const marked = { ...pictures, marked: { DwtDctSvd: folder } };
    expect(() => parseExperiment({ version: 1, pictures: marked, watermarks: [given] })).toThrow(
      'marked already',
    );
  },
);

test('an experiment undoes a mirror only if it is asked to, and then says so', async () => {
  const store = memoryStore();
  const fields = { pictures, watermarks: [svd({})], attacks: { Flip: [{ name: 'Flip' }] } };
  for (const search of [undefined, true]) {
    const run = await runFields({ ...fields, detection: { search } }, { store });
    const flipped = scoresOf(run).filter(({ attack }) => attack === 'Flip');
    const found = flipped.filter(({ detection }) => detection.is_watermarked);
    expect(found.map(({ marked, detection }) => [marked, detection.undone])).toEqual(
      new Array(search ? 3 : 0).fill([true, 'a mirror']),
    );
    const { notes } = buildReport(run);
    expect(notes.join(' ').includes('also undoes a border')).toBe(Boolean(search));
  }
});
