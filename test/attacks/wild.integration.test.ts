import { describe, expect, test } from 'vitest';
import { applyChain, notesOf, parseChain } from '../../src/attacks/chain.ts';
import { ATTACK_PRESETS } from '../../src/attacks/presets.ts';
import { attacks } from '../../src/attacks/registry.ts';
import { parseChainWithRange, searchesIn, strengthsOf } from '../../src/attacks/search.ts';
import { arc, fillShape } from '../../src/attacks/wild/polygons.ts';
import { chunks, sum } from '../../src/core/math/numbers.ts';
import { crop } from '../../src/core/media/image.ts';
import { arrayKernels as kernels } from '../../src/core/pixels/kernels.ts';
import { resize } from '../../src/core/pixels/resize.ts';
import { mapSeries } from '../../src/core/queue.ts';
import { Random } from '../../src/core/random/random.ts';
import { parseExperiment } from '../../src/evaluation/experiment/experiment.ts';
import { attackAt, notchesOf, STRENGTHS } from '../../src/ui/inspect/strengths.ts';
import { fixture } from '../support/fixtures.ts';
import { flat, pattern } from '../support/pattern.ts';
import { digestOfBytes, WILD_DIGESTS } from '../support/wild-attacks.ts';

const oracle = fixture('wild');
const attack = (image, step, sample = 0) =>
  applyChain(image, parseChain([step]), { seed: 0, sample }, { kernels });
const digest = ({ data }) => digestOfBytes(data);
const squaredError = (a, b) => sum(Array.from(a.data, (value, i) => (value - b.data[i]) ** 2));
const pixelsOf = ({ data }) => chunks([...data], 3).map(String);

describe('against Pillow', () => {
  test.each(oracle.exact)('$step gives the same bytes', async ({ step, digest: wanted }) => {
    const { name, ...settings } = step;
    const context = { random: new Random(5), kernels };
    expect(digest(await attacks.get(name).apply(pattern(61, 45), settings, context))).toBe(wanted);
  });

  test.each(oracle.quantised)(
    '$distinct colours cut to $colours have the same palette and error',
    async ({ size, colours, palette, squared_error }) => {
      const image = pattern(...size);
      const result = await attack(image, { name: 'ColourQuantisation', colours });
      expect(new Set(pixelsOf(result))).toEqual(new Set(palette.map(String)));
      expect(squaredError(result, image)).toBe(squared_error);
    },
  );
});

describe.each(Object.keys(WILD_DIGESTS))('%s', (name) => {
  test('gives its pinned bytes, and others for another sample if it draws at all', async () => {
    const [first, other] = await mapSeries([0, 1], (i) => attack(pattern(96, 64), { name }, i));
    expect(digest(first)).toBe(WILD_DIGESTS[name]);
    expect(digest(other) === digest(first)).toBe(['Gamma', 'ColourQuantisation'].includes(name));
  });

  test('says that it is a simulation', () => {
    expect(notesOf(parseChain([{ name }]))[0]).toMatch(`${name}: This is a simulation.`);
  });

  test('does more harm along its slider, whose range can be searched', async () => {
    const image = resize(pattern(12, 9), { width: 64, height: 48 }, 'bicubic', kernels);
    const notches = [1, notchesOf(name) >> 2, notchesOf(name)];
    const errors = await mapSeries(notches, async (notch) =>
      squaredError(await attack(image, attackAt(name, notch).chain[0]), image),
    );
    expect(errors[1]).toBeGreaterThan(errors[0]);
    expect(errors[2]).toBeGreaterThan(errors[1]);
    const [parameter, from, to] = STRENGTHS[name];
    const [search] = searchesIn(parseChainWithRange([{ name, [parameter]: { from, to } }], 'x'));
    expect(strengthsOf(search)).toHaveLength(33);
  });

  test('takes a picture of one row, or of one column', async () => {
    for (const [width, height] of [
      [1, 1],
      [1, 30],
      [30, 1],
    ])
      expect((await attack(pattern(width, height), { name })).data).toHaveLength(
        3 * width * height,
      );
  });
});

test.each([
  { name: 'Screenshot', margin: 0, scale: 1 },
  { name: 'PrintAndScan', strength: 0 },
  { name: 'TextAndStickers', size: 0 },
  { name: 'TextAndStickers', num_stickers: 0, num_captions: 0 },
  { name: 'Collage', scale: 1 },
  { name: 'PastedRegion', area: 1 },
  { name: 'PastedRegion', area: 1, into: 'picture' },
])('%j changes nothing', async (step) => {
  expect(digest(await attack(pattern(40, 30), step))).toBe(digest(pattern(40, 30)));
});

test('a screenshot that is not restored has the size of the cut-out', async () => {
  const step = { name: 'Screenshot', scale: 0.5, margin: 0.2, restore: false };
  expect(await attack(pattern(100, 60), step)).toMatchObject({ width: 60, height: 36 });
});

test.each(['ScreenPhoto', 'PrintAndScan'])('an aligned %s shows no surround', async (name) => {
  const cornerOf = async (aligned) => {
    const result = await attack(flat(128, 200), { name, strength: 1, aligned });
    return sum(crop(result, { x: 0, y: 0, width: 2, height: 2 }).data) / 12;
  };
  expect(Math.abs((await cornerOf(false)) - (await cornerOf(true)))).toBeGreaterThan(40);
});

test('a region that is not moved keeps its pixels in place, but for its soft edge', async () => {
  const image = pattern(100, 100);
  const keptWith = async (move) => {
    const found = pixelsOf(await attack(image, { name: 'PastedRegion', area: 0.25, move }));
    return pixelsOf(image).filter((pixel, i) => pixel === found[i]).length;
  };
  expect(await keptWith(false)).toBeGreaterThanOrEqual(46 * 46);
  expect(await keptWith(false)).toBeLessThanOrEqual(50 * 50);
  expect(await keptWith(true)).toBeLessThan(100);
});

test('a ring covers its area, and half of that at the edge of the picture', () => {
  const areaAt = (x) => {
    const canvas = flat(0, 60);
    fillShape(canvas, [arc([x, 30.3], 20), arc([x, 30.3], 10, 59, 0)], [255, 255, 255]);
    return sum(canvas.data) / (3 * 255);
  };
  expect(areaAt(29.6) / (300 * Math.PI)).toBeCloseTo(1, 2);
  expect(areaAt(0) / (150 * Math.PI)).toBeCloseTo(1, 2);
});

test('a name means the same attack in every preset', () => {
  const entries = Object.values(ATTACK_PRESETS).flatMap(({ attacks }) => Object.entries(attacks));
  const last = new Map(entries);
  for (const [label, chain] of entries) expect(chain, label).toEqual(last.get(label));
});

test('both presets have Flip, and go together with the stress tests', () => {
  const labelsOf = (attack_presets) =>
    Object.keys(parseExperiment({ version: 1, watermarks: ['DwtDct'], attack_presets }).attacks);
  expect(labelsOf(['social-media'])).toContain('Flip');
  expect(labelsOf(['editing'])).toContain('Flip');
  expect(labelsOf(['social-media', 'editing', 'stress'])).toContain('Collage');
});
