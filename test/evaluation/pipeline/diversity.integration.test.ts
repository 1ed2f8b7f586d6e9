import fc from 'fast-check';
import { expect, test } from 'vitest';
import { range } from '../../../src/core/math/numbers.ts';
import { randomFor } from '../../../src/core/random/random.ts';
import { extraSeed } from '../../../src/evaluation/pipeline/seeds.ts';
import {
  buildReport,
  createWatermark,
  parseExperiment,
  parseWatermark,
  planExperiment,
  runPlan,
} from '../../../src/index.ts';
import { nodePlatform } from '../../../src/platform/node/index.ts';

async function windNoises(num_noises) {
  const spec = parseWatermark({
    algorithm_name: 'WIND',
    num_noises,
    num_groups: 1,
    group_radius: 4,
  });
  const wind = await createWatermark(spec, { shape: [4, 16, 16] });
  return (seed) =>
    wind.embed(new Float32Array(1024), { seed, random: randomFor(seed, 'embed') })[0];
}

test("WIND's repeats of a sample take different noises, as long as its pool has any", async () => {
  await fc.assert(
    fc.asyncProperty(fc.integer({ min: 2, max: 200 }), fc.nat(500), async (pool, sample) => {
      const noiseOf = await windNoises(pool);
      const repeats = range(Math.min(pool, 20)).map((index) =>
        extraSeed({ seed: 0, sample }, 'repeat', index),
      );
      expect(new Set(repeats.map(noiseOf)).size).toBe(repeats.length);
    }),
  );
});

test("an averaging attacker is not handed the very noises of WIND's first samples", async () => {
  const noiseOf = await windNoises(100);
  const seeds = range(32).map((sample) => ({ seed: 0, sample }));
  const known = new Set(seeds.map((seed) => noiseOf(extraSeed(seed, 'averagedMarked'))));
  expect(seeds.filter((seed) => known.has(noiseOf(seed))).length).toBeLessThan(16);
});

test('WIND has a diversity like that of unmarked pictures', async () => {
  const platform = nodePlatform();
  const experiment = parseExperiment({
    version: 1,
    dataset: { max_samples: 1 },
    generation: { num_inference_steps: 4 },
    detection: { enabled: false },
    watermarks: ['WIND'],
    metrics: ['LPIPSDiversity'],
    quality: { repeats: 3 },
  });
  const [{ marked, unmarked }] = buildReport(
    await runPlan(await planExperiment(experiment, platform), platform),
  ).quality;
  expect(marked).toBeGreaterThan(unmarked / 2);
});
