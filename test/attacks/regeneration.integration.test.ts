import { beforeAll, expect, test, vi } from 'vitest';
import { parseChain } from '../../src/attacks/chain.ts';
import { randomRegion } from '../../src/attacks/region.ts';
import { crop, paste, toPlanes } from '../../src/core/media/image.ts';
import { mapSeries } from '../../src/core/queue.ts';
import { randomFor } from '../../src/core/random/random.ts';
import { openPipeline } from '../../src/evaluation/pipeline/pipeline.ts';
import { memoryStore, metrics, parseExperiment, planExperiment } from '../../src/index.ts';
import { nodePlatform } from '../../src/platform/node/index.ts';
import { largestGap, pattern } from '../support/pattern.ts';

const platform = nodePlatform();
let plan, source, attacks, generator, sample, picture;
beforeAll(async () => {
  plan = await planExperiment(parseExperiment({ version: 1, watermarks: ['GS'] }), platform);
  ({ source, attacks, generator } = await openPipeline(plan, platform, memoryStore()));
  sample = source.sample(0);
  picture = await sample.unmarked();
});
const attacked = (step) => attacks.attack(picture, { chain: parseChain([step]) }, sample).media();

test.each(['DiffusionPurification', 'Rinsing'])(
  'each step up in the strength of %s changes the picture more',
  async (name) => {
    const coded = await attacked({ name: 'AutoencoderRoundTrip' });
    const likeness = await mapSeries([0.01, 0.03, 0.06, 0.1, 0.3], async (purification_strength) =>
      metrics.get('PSNR').measure(await attacked({ name, purification_strength }), coded),
    );
    for (let i = 1; i < likeness.length; i++)
      expect(likeness[i]).toBeLessThan(likeness[i - 1] - 0.3);
  },
);

const regionOf = (image, name) =>
  randomRegion(image, 0.25, randomFor(sample.seed, `attack 0 ${name}`));

test.each([
  { name: 'LocalRoundTrip' },
  { name: 'LocalRegeneration', purification_strength: 0.05, fit: 'pad' },
  { name: 'LocalRegeneration', purification_strength: 0.05, fit: 'tile' },
])('%j changes its rectangle and no other byte', async (step) => {
  const image = pattern(600, 200);
  const given = { key: 'wide', media: async () => image };
  const result = await attacks.attack(given, { chain: parseChain([step]) }, sample).media();
  const box = regionOf(image, step.name);
  expect(largestGap(crop(result, box).data, crop(image, box).data)).toBeGreaterThan(20);
  paste(result, crop(image, box), box);
  expect(largestGap(result.data, image.data)).toBe(0);
});

test('in a local regeneration, the denoiser sees the noised original outside the rectangle', async () => {
  const { networks } = generator;
  const image = await picture.media();
  const clean = await networks.encode(toPlanes(image));
  const noises = [];
  const denoise = networks.denoise.bind(networks);
  const spy = vi.spyOn(networks, 'denoise').mockImplementation(async (queries, timestep, scale) => {
    const { alpha, sigma } = networks.model.schedule.level(timestep);
    const latent = await networks.read(queries[0].latent);
    noises.push(latent.map((value, i) => (value - alpha * clean[i]) / sigma));
    return denoise(queries, timestep, scale);
  });
  await attacked({ name: 'LocalRegeneration', purification_strength: 0.3 });
  spy.mockRestore();
  const moved = [...clean.keys()].filter((i) => Math.abs(noises.at(-1)[i] - noises[0][i]) > 1e-3);
  const { x, y, width, height } = regionOf(image, 'LocalRegeneration');
  const isWithin = (cell, start, length) => 8 * cell + 8 > start && 8 * cell < start + length;
  expect(moved.every((i) => isWithin(i % 64, x, width) && isWithin((i >> 6) % 64, y, height))).toBe(
    true,
  );
  expect(moved.length / clean.length).toBeCloseTo(0.25, 1);
});

test.each(['LocalRegeneration', 'LocalRoundTrip'])('the cost of %s is measured unasked', (name) => {
  const { quality } = parseExperiment({
    version: 1,
    watermarks: ['GS'],
    attacks: { Edit: [{ name }] },
  });
  expect(quality.attack_metrics).toEqual(['PSNR', 'SSIM']);
});
