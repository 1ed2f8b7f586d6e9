/** Looks for the usual mistakes in a plugin's model. It draws only three times, since a model is slow. */

import { formatValue } from '../../core/formats/display.ts';
import { hashBytes } from '../../core/formats/hash.ts';
import { cosine, dot, sizeOf } from '../../core/math/tensor.ts';
import { framesOf, type Media } from '../../core/media/media.ts';
import type { OnProgress } from '../../core/progress.ts';
import { mapSeries } from '../../core/queue.ts';
import { randomFor } from '../../core/random/random.ts';
import { pluginModels } from '../../diffusion/plugin-model.ts';
import { defaultSettingsOf } from '../experiment/planner.ts';
import type { Finding } from './findings.ts';

const PROMPT = 'a lighthouse on the rocks at sunset';
/** A correlation of this many standard errors is no chance. */
const LEAST_EVIDENCE = 5;

const digest = (media: Media): string =>
  framesOf(media)
    .map(({ data }) => hashBytes(data))
    .join();

function checkRepeats(first: Media, other: Media, again: Media): Finding {
  const failed = (message: string): Finding => ({ check: 'seed', outcome: 'failed', message });
  if (digest(first) !== digest(again))
    return failed(
      'The same noise and prompt gave two different pictures, so no run can be repeated. Draw nothing at random, and choose a sampler that adds no noise.',
    );
  if (digest(first) === digest(other))
    return failed(
      'It ignores its noise: two different ones gave the same picture. Start from the noise.',
    );
  return {
    check: 'seed',
    outcome: 'passed',
    message: 'The noise and the prompt decide the picture.',
  };
}

function checkInversion(noise: Float32Array, recovered: Float32Array): Finding {
  const check = 'inversion';
  const correlation = cosine(recovered, noise);
  const power = dot(recovered, recovered) / recovered.length;
  const found = `The recovered noise has a correlation of ${formatValue(correlation)} with the true one, and a mean square of ${formatValue(power)}.`;
  if (!(correlation * Math.sqrt(noise.length) > LEAST_EVIDENCE))
    return {
      check,
      outcome: 'failed',
      message: `${found} That is no better than chance. Check the order of its axes, and its sign.`,
    };
  if (power > 0.25 && power < 4) return { check, outcome: 'passed', message: found };
  return {
    check,
    outcome: 'warning',
    message: `${found} Detectors expect about 1. Check its scale.`,
  };
}

export async function checkPluginModel(name: string, report: OnProgress): Promise<Finding[]> {
  const model = await pluginModels.get(name).open();
  const { generation, detection } = defaultSettingsOf(model);
  const noiseOf = (sample: number): Float32Array =>
    randomFor({ seed: 0, sample }, 'noise').normals(sizeOf(model.noiseShape));
  const [first, other, again] = await mapSeries([0, 1, 0], async (sample, index) => {
    await report(index / 4);
    return model.generate(noiseOf(sample), PROMPT, generation);
  });
  await report(3 / 4);
  // The second picture is inverted, since the model may remember the noise of the last one.
  const recovered = await model.invert(other, detection);
  return [checkRepeats(first, other, again), checkInversion(noiseOf(1), recovered)];
}
