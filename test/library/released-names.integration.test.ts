import { afterAll, expect, test, vi } from 'vitest';
import { withAlias } from '../../src/core/aliases.ts';
import { Random } from '../../src/core/random/random.ts';
import {
  attacks,
  createWatermark,
  defineAttack,
  fields,
  parseExperiment,
  parseWatermark,
  planExperiment,
  runPlan,
  watermarks,
} from '../../src/index.ts';
import { nodePlatform } from '../../src/platform/node/index.ts';
import { normals } from '../support/pattern.ts';

// This file adds to the registries, so later files get fresh modules.
afterAll(() => vi.resetModules());

const platform = nodePlatform();
const about = { title: 'Old', summary: 'Written for release 0.1.', citation: 'None' };

test('a copy may change a field under either name', () => {
  const both = withAlias({ old: 1 }, 'current', 'old');
  expect(both).toMatchObject({ old: 1, current: 1 });
  for (const name of ['old', 'current'])
    expect(withAlias({ ...both, [name]: 2 }, 'current', 'old')).toMatchObject({
      old: 2,
      current: 2,
    });
});

test('an attack and a watermark with the names of release 0.1 run', async () => {
  const seen = {};
  attacks.register(
    defineAttack({
      ...about,
      name: 'OldAttack',
      parameters: fields({}),
      costly: true,
      async apply(image, settings, context) {
        const { studio } = context;
        seen.tools = studio.tools;
        // A built-in attack, called with a context that was built by hand.
        const { random, kernels } = context;
        const own = { stage: studio.stage, tools: studio.tools };
        return attacks
          .get('AutoencoderRoundTrip')
          .apply(image, {}, { random, kernels, studio: own });
      },
    }),
  );
  watermarks.register({
    ...about,
    name: 'OldMark',
    parameters: fields({}),
    secrets: [],
    freshKey: () => ({}),
    replacesNoise: false,
    create(settings, { setting }) {
      seen.model = setting.model.name;
      return {
        embed: (noise) => noise,
        midway: { identity: 'old', share: 0.5, write: (latent) => ((seen.written = true), latent) },
        describer: { identity: 'old', describe: async () => Float32Array.of(7) },
        detect: (latent, { meaning }) => ({ score: meaning[0], p_value: 1, is_watermarked: false }),
      };
    },
  });
  const experiment = parseExperiment({
    version: 1,
    dataset: { max_samples: 1 },
    generation: { num_inference_steps: 2 },
    watermarks: ['OldMark'],
    attacks: { Old: [{ name: 'OldAttack' }] },
  });
  const plan = await planExperiment(experiment, platform);
  const { scores } = (await runPlan(plan, platform)).records[0];
  expect(seen).toMatchObject({ model: 'pocket', written: true });
  expect(seen.tools).toBe(plan.tools);
  expect(scores.map(({ detection }) => detection.score)).toEqual([7, 7, 7, 7]);
  expect(scores.find(({ attack, marked }) => attack === 'Old' && marked).picture).toBeDefined();
});

test('the built-in methods answer to the names of release 0.1', async () => {
  expect(attacks.get('DiffusionPurification').costly).toBe(true);
  const shape = [4, 64, 64];
  expect((await createWatermark(parseWatermark('ROBIN'), { shape })).midway.share).toBeGreaterThan(
    0,
  );
  const plan = await planExperiment(parseExperiment({ version: 1, watermarks: ['TR'] }), platform);
  const setting = { platform, model: plan.model };
  const seal = await createWatermark(parseWatermark('SEAL'), { shape, setting });
  const meaning = await seal.describer.describe({
    width: 64,
    height: 64,
    data: new Uint8Array(64 * 64 * 3),
  });
  const context = { meaning, seed: { seed: 0, sample: 0 }, random: new Random(0) };
  expect(seal.detect(seal.embed(normals(1), context), { meaning }).is_watermarked).toBe(true);
});
