import { expect, test } from 'vitest';
import { dot, weightedSum } from '../../../src/core/math/tensor.ts';
import { buildReport, parseExperiment, planExperiment, runPlan } from '../../../src/index.ts';
import { nodePlatform } from '../../../src/platform/node/index.ts';
import { robinObjective } from '../../../src/watermarks/latent/robin/gradient-fit.ts';
import { PatternBand } from '../../../src/watermarks/latent/robin/pattern.ts';
import { robinSchema } from '../../../src/watermarks/latent/robin/settings.ts';
import { withGradients } from '../../support/gradients.ts';
import { normals } from '../../support/pattern.ts';

const platform = nodePlatform();

test("the gradients of ROBIN's loss agree with finite differences", () =>
  withGradients('pocket', platform, { width: 512, height: 512 }, async (gradients) => {
    const patterns = new PatternBand(robinSchema.parse({}), [4, 64, 64]);
    const objective = await robinObjective(
      gradients,
      patterns,
      [normals(1).map((x) => x / 2)],
      3.5,
    );
    const [states] = await gradients.networks.encodePrompts(['a forest']);
    const pattern = patterns.start;
    const lossAt = async (point) => (await objective(point, 0)).loss();
    const slopeAlong = async (moved, step) =>
      ((await lossAt(moved(step))) - (await lossAt(moved(-step)))) / (2 * step);
    const { ofPattern, ofStates } = await objective({ pattern, states }, 0);

    const rings = normals(2, pattern.length);
    const alongRings = (step) => ({ states, pattern: pattern.map((x, i) => x + step * rings[i]) });
    expect(dot(await ofPattern(), rings) / (await slopeAlong(alongRings, 0.5))).toBeCloseTo(1, 2);

    const words = normals(3, states.length);
    const alongWords = (step) => ({
      pattern,
      states: weightedSum([
        [1, states],
        [step, words],
      ]),
    });
    expect(dot(await ofStates(), words) / (await slopeAlong(alongWords, 0.002))).toBeCloseTo(1, 2);
  }));

test('a key fitted with gradients holds its hiding prompt, and says that its fit was short', async () => {
  const experiment = parseExperiment({
    version: 1,
    dataset: { max_samples: 1 },
    generation: { num_inference_steps: 4, guidance_scale: 1 },
    watermarks: [
      { algorithm_name: 'ROBIN', w_seed: 5, gradient_steps: 4, calibration_pictures: 8 },
    ],
  });
  const run = await runPlan(await planExperiment(experiment, platform), platform);
  const [result] = buildReport(run).results;
  expect(result.substitute).toBe('4 steps of optimisation, where the paper takes 2000');
  expect(result.mean_marked.is_watermarked).toBe(1);
});
