/**
 * ROBIN's own optimisation. The pattern K and the hiding prompt w take turns at lowering
 * 10 · MSE(the picture that one guided step predicts, the true one) + MSE(ε_w, ε_∅).
 * In its turns, K is also rewarded with 1e-5 · mean |K|.
 */

import { Adam } from '../../../core/math/adam.ts';
import { mean, range, sum } from '../../../core/math/numbers.ts';
import { dot, weightedSum } from '../../../core/math/tensor.ts';
import { lazy, mapSeries } from '../../../core/queue.ts';
import { TEXT_STATES, withTextStates } from '../../../diffusion/conditioner.ts';
import type { ModelGradients } from '../../../diffusion/gradients.ts';
import { meanSquaredError } from '../../../diffusion/squared-error.ts';
import type { PatternBand } from './pattern.ts';
import { drawTrial } from './trial.ts';

export const PAPER_STEPS = 2000;
const TURNS = 4;
const PICTURE_WEIGHT = 10;
const STRENGTH_WEIGHT = 1e-5;
const PATTERN_RATE = 1;
const PROMPT_RATE = 5e-4;

export interface RobinPoint {
  pattern: number[];
  /** The text states of the hiding prompt. */
  states: Float32Array;
}

/** Each is computed only when it is asked for. */
export interface RobinLoss {
  loss(): Promise<number>;
  /** With respect to each ring's value. */
  ofPattern(): Promise<number[]>;
  ofStates(): Promise<Float32Array>;
}

export type RobinObjective = (point: RobinPoint, trial: number) => Promise<RobinLoss>;

/** `cleans` are the latents of the training pictures, and `guidance` is that of the hiding prompt. */
export async function robinObjective(
  gradients: ModelGradients,
  patterns: PatternBand,
  cleans: Float32Array[],
  guidance: number,
): Promise<RobinObjective> {
  const { networks } = gradients;
  const { schedule } = networks.model;
  const empty = await networks.unguided();
  const pictures = await mapSeries(cleans, (clean) => networks.decode(clean));
  // Writing is linear, so this is the change in the latent for one more unit in each ring.
  const ringLatents = patterns.start.map((_, ring) =>
    patterns.band.write(
      new Float32Array(cleans[0].length),
      patterns.keyOf(patterns.start.map((_, other) => Number(other === ring))),
    ),
  );
  return async ({ pattern, states }, trial) => {
    const { which, timestep, level, noised } = drawTrial(trial, cleans, schedule);
    const latent = patterns.band.write(noised, patterns.keyOf(pattern));
    const plainInputs = { latent, conditioning: empty, timestep };
    const hidingInputs = { latent, conditioning: withTextStates(empty, states), timestep };
    const plain = await gradients.denoise(plainInputs);
    const hiding = await gradients.denoise(hidingInputs);
    const [ofLatent, ofOutput] = schedule.cleanWeights(level);
    const predicted = weightedSum([
      [ofLatent, latent],
      [ofOutput * (1 - guidance), plain],
      [ofOutput * guidance, hiding],
    ]);
    const ofPredicted = lazy(
      async () => (await gradients.decoderError(predicted, pictures[which])).gradient,
    );
    // The two predictions of v differ by 1/α times as much as those of ε.
    const toNoise = schedule.config.prediction_type === 'v_prediction' ? level.alpha ** 2 : 1;
    const ofBranch = async (
      share: number,
      own: Float32Array,
      other: Float32Array,
    ): Promise<Float32Array> =>
      weightedSum([
        [PICTURE_WEIGHT * ofOutput * share, await ofPredicted()],
        [(2 * toNoise) / own.length, own],
        [(-2 * toNoise) / own.length, other],
      ]);
    const ofHiding = (): Promise<Float32Array> => ofBranch(guidance, hiding, plain);
    return {
      loss: async () =>
        PICTURE_WEIGHT * meanSquaredError(await networks.decode(predicted), pictures[which]) +
        toNoise * meanSquaredError(hiding, plain),
      ofStates: async () => gradients.denoiserGradient(hidingInputs, await ofHiding(), TEXT_STATES),
      async ofPattern() {
        const total = weightedSum([
          [PICTURE_WEIGHT * ofLatent, await ofPredicted()],
          [1, await gradients.denoiserGradient(hidingInputs, await ofHiding())],
          [
            1,
            await gradients.denoiserGradient(
              plainInputs,
              await ofBranch(1 - guidance, plain, hiding),
            ),
          ],
        ]);
        return ringLatents.map((ringLatent) => dot(total, ringLatent));
      },
    };
  };
}

/** `losses` are those before and after, on the same `trials` draws, which no step has used. */
export async function optimiseWithGradients(
  objective: RobinObjective,
  { start, sizes }: PatternBand,
  empty: Float32Array,
  { steps, trials, done }: { steps: number; trials: number; done: () => Promise<void> },
): Promise<RobinPoint & { losses: number[] }> {
  const first = { pattern: start, states: empty };
  let { pattern, states } = first;
  const adam = new Adam(states.length, PROMPT_RATE);
  const bins = sum(sizes);
  for (const step of range(steps)) {
    const { ofPattern, ofStates } = await objective({ pattern, states }, step);
    if (Math.floor((TURNS * step) / steps) % 2 === 1) states = adam.step(states, await ofStates());
    else {
      // Each bin takes its own step, and then each ring is set to the mean of its bins.
      const slopes = await ofPattern();
      pattern = pattern.map((value, ring) => {
        const slope = slopes[ring] / sizes[ring] - (STRENGTH_WEIGHT * Math.sign(value)) / bins;
        return value - PATTERN_RATE * slope;
      });
    }
    await done();
  }
  const losses = await mapSeries([first, { pattern, states }], async (point) =>
    mean(await mapSeries(range(trials), async (i) => (await objective(point, steps + i)).loss())),
  );
  return { pattern, states, losses };
}
