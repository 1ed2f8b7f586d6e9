import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { crop } from '../../../../src/core/media/image.ts';
import { memoryStore } from '../../../../src/evaluation/pipeline/stores.ts';
import { buildReport } from '../../../../src/evaluation/report/report.ts';
import { isWhole } from '../../../../src/evaluation/session/embedded.ts';
import { openKnownMarks } from '../../../../src/evaluation/session/known-marks.ts';
import {
  checkSession,
  parseSessionSettings,
} from '../../../../src/evaluation/session/session-settings.ts';
import { knownMarks, WatermarkSession } from '../../../../src/evaluation/session/session.ts';
import { HelperNetworks } from '../../../../src/networks/helpers/helper-networks.ts';
import { ORIENTATIONS, upright } from '../../../../src/watermarks/pixel/search/orientations.ts';
import { TrustMarkModel } from '../../../../src/watermarks/pixel/trustmark/model.ts';
import { asciiToBits, wordOf } from '../../../../src/watermarks/pixel/trustmark/payload.ts';
import { parseWatermark } from '../../../../src/watermarks/spec.ts';
import { temporaryFolder } from '../../../support/fixtures.ts';
import { flat } from '../../../support/pattern.ts';
import { open, platform, readPicture } from '../../../support/pixel-watermarks.ts';
import { runFields, scoresOf } from '../../../support/runs.ts';
import { flipped, writeRandomPair, writeWorkingPair } from '../../../support/trustmark.ts';

const folder = temporaryFolder();
const pictures = temporaryFolder();
const networks = { 'trustmark-q': folder, 'trustmark-p': folder };
const helpers = new HelperNetworks(platform, networks);
const spec = (settings) => ({ algorithm_name: 'TrustMark', ...settings });

async function sessionOf(settings, given = networks) {
  const parsed = parseSessionSettings({ networks: given }, parseWatermark(spec(settings)));
  return WatermarkSession.open(await checkSession(parsed, platform), platform);
}

let photograph;
let session;
let marked;
let hashes;
beforeAll(async () => {
  hashes = writeWorkingPair(folder, 'Q');
  writeWorkingPair(folder, 'P');
  const whole = await readPicture('models/photographs/rocket.jpg');
  const part = (x) => crop(whole, { x, y: 0, width: 333, height: 270 });
  for (const x of [0, 200])
    writeFileSync(join(pictures, `${x}.png`), await platform.codecs.encodePng(part(x)));
  photograph = part(100);
  session = await sessionOf({ message: 'Ada 2026' });
  marked = await session.embed(photograph);
});

describe('a single picture', () => {
  test('is detected, and the result names the weights and the departure', async () => {
    const { detection } = await session.detect(marked, undefined, {});
    expect(detection).toMatchObject({
      is_watermarked: true,
      p_value_kind: 'calibrated',
      message: 'Ada 2026',
      looked_for: 'Ada 2026',
      bit_acc: 1,
      weights_used: expect.stringContaining(hashes['decoder_Q.onnx'].sha256.slice(0, 16)),
      caveat: expect.stringContaining("never run on Adobe's weights"),
      departure: expect.stringMatching(/256.*245/),
    });
    expect(detection.warning).toBeUndefined();
  });

  test('has no mark and no message if it is unmarked or blank', async () => {
    for (const image of [photograph, flat(0), flat(255)]) {
      const { detection } = await session.detect(image, undefined, {});
      expect(detection.is_watermarked).toBe(false);
      expect(detection).not.toHaveProperty('other_message');
      expect((await session.read(image)).message).toBeNull();
    }
  });

  test('is read after a turn, without its message or its schema', async () => {
    const turned = upright(marked, { x: 0, y: 0, ...marked }, ORIENTATIONS[2]);
    expect(await (await sessionOf({ schema: 3 })).read(turned)).toMatchObject({
      message: 'Ada 2026',
      schema: 1,
      undone: 'a quarter turn anticlockwise',
    });
  });

  test('is whole if the code corrects its errors, which the bit accuracy still counts', async () => {
    const word = flipped(wordOf(asciiToBits('Ada 2026').padEnd(61, '0'), 1), [2, 30, 70]);
    const damaged = await (await TrustMarkModel.open('Q', helpers)).embed(photograph, word, 1);
    const { detection } = await session.detect(damaged);
    expect(detection).toMatchObject({ bit_acc: 59 / 61, errors_corrected: 3, message: 'Ada 2026' });
    expect(isWhole(detection)).toBe(true);
  });

  test.each([
    [{ message: 'Ada 2027' }, undefined],
    [{ message: 'Ada 2026', schema: 2 }, 'It is written in schema 1, and schema 2 was looked for.'],
  ])('carries another message than %j', async (settings, warning) => {
    const { detection } = await (await sessionOf(settings)).detect(marked, undefined, {});
    expect(detection).toMatchObject({ is_watermarked: false, other_message: 'Ada 2026' });
    expect(detection.warning).toBe(warning);
  });
});

test('a clip is marked, detected and read frame by frame', async () => {
  const clip = await session.embed({ frames: [photograph, photograph], fps: 8 });
  const { detection } = await session.detect(clip, undefined, {});
  expect(detection).toMatchObject({
    is_watermarked: true,
    message: 'Ada 2026',
    frames_detected: 1,
  });
  expect((await session.read(clip)).message).toBe('Ada 2026');
  const known = await (await openKnownMarks(['Q'], helpers)).detect(clip);
  expect(known.detection).toMatchObject({ found: 'TrustMark', frames_detected: 1 });
});

describe('the self-test', () => {
  test('refuses random weights, in a session and in a run', async () => {
    const random = { 'trustmark-q': writeRandomPair(join(folder, 'random'), 'Q', '256') };
    const refusal = /self-test failed, so nothing was scored.*only \d+ of its 100 bits/;
    await expect(sessionOf({}, random)).rejects.toThrow(refusal);
    await expect(openKnownMarks(['Q'], new HelperNetworks(platform, random))).rejects.toThrow(
      refusal,
    );
    const fields = { pictures: { unmarked: pictures }, watermarks: [spec()], networks: random };
    await expect(runFields(fields)).rejects.toThrow(refusal);
  });

  test('refuses an encoder that spoils the picture', async () => {
    writeWorkingPair(join(folder, 'loud'), 'C', 0.6);
    const loud = { 'trustmark-c': join(folder, 'loud') };
    await expect(sessionOf({ variant: 'C' }, loud)).rejects.toThrow('spoiled it');
  });
});

describe('among the known marks', () => {
  const detect = async (variants, image) =>
    (await (await openKnownMarks(variants, helpers)).detect(image)).detection;

  test('it changes nothing but one field if it is not checked', async () => {
    const { detection } = await knownMarks.detect(marked);
    expect(await detect([], marked)).toEqual({ ...detection, trustmark: 'not checked' });
  });

  test('its p-value is corrected for schemas, forms, variants and the other marks', async () => {
    const image = await (await sessionOf({ variant: 'P', message: 'Ada' })).embed(photograph);
    const found = await detect(['Q', 'P'], image);
    expect(found).toMatchObject({
      found: 'TrustMark',
      variant: 'P',
      message: 'Ada',
      trustmark: 'checked: Q and P',
    });
    expect(found.p_value * 2 ** 35).toBeCloseTo((2 * 2 * 2) / 0.85, 6);
    expect((await detect(['Q', 'P'], photograph)).found).toBeNull();
  });

  test('schema 3 is too weak to count, and is only mentioned', async () => {
    const image = await (await sessionOf({ schema: 3, message: 'Ada' })).embed(photograph);
    expect(await detect(['Q'], image)).toMatchObject({
      found: null,
      is_watermarked: false,
      warning: expect.stringContaining('reads the payload Ada under schema 3'),
    });
  });

  test('the other marks are still found, at twice their p-value', async () => {
    const image = await (await open('DwtDct', { message: 'SDV2' })).embed(photograph);
    const [alone, beside] = [await detect([], image), await detect(['Q'], image)];
    expect(beside.found).toBe('SD2');
    expect(beside.log10_p - alone.log10_p).toBeCloseTo(Math.log10(2), 9);
  });
});

describe('a run', () => {
  const fields = { pictures: { unmarked: pictures }, networks };

  test('draws messages, varies and tunes the strength, and says what is untested', async () => {
    const watermarks = [
      spec({ random_message: true, schema: 0, strength: [1, 2] }),
      spec({ label: 'tuned', target_psnr: 36 }),
    ];
    const run = await runFields({ ...fields, watermarks });
    const scores = scoresOf(run);
    expect(scores.map(({ detection }) => detection.is_watermarked)).toEqual(
      scores.map((_, i) => i % 2 === 0),
    );
    expect(scores[0].detection).toMatchObject({ message_bits: 40, p_value_kind: 'analytic' });
    expect(run.environment.tuned_strengths.tuned.psnr).toBeCloseTo(36, 0);
    const notes = buildReport(run).notes.join('\n');
    expect(notes).toMatch(/tuned ran on files that are not known to be Adobe's.*never run on/);
    expect(notes).toContain(
      'TrustMark[strength=2] runs at 2 times the published strength and at the decoding size',
    );
  });

  test('reuses nothing that other weights stored', async () => {
    writeWorkingPair(join(folder, 'other'), 'Q', 0.05);
    const store = memoryStore();
    const watermarks = [spec({ random_message: true })];
    const psnrWith = async (path) => {
      const given = { ...fields, watermarks, metrics: ['PSNR'], networks: { 'trustmark-q': path } };
      return buildReport(await runFields(given, { store })).quality[0].marked;
    };
    expect(await psnrWith(folder)).toBeGreaterThan((await psnrWith(join(folder, 'other'))) + 2);
  });
});
