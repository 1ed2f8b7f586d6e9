import { clamp } from '../core/math/numbers.ts';
import { weightedSum } from '../core/math/tensor.ts';
import type { Tick } from '../core/progress.ts';
import { LoopWorkspace } from './loop.ts';
import type { Networks } from './networks.ts';
import { stepAt } from './sample.ts';
import { ddimTimesteps, ddimWeights } from './samplers.ts';
import type { Level, Schedule } from './schedule.ts';
import type { InversionSettings } from './settings.ts';

export interface Extent {
  /** Stop where this share of the sampling was done. Default 0, at the start noise. */
  until?: number;
}

export function inversionPasses({
  num_inference_steps: count,
  refinement_steps,
  until = 0,
}: InversionSettings & Extent): number {
  return (count - stepAt(until, count)) * (1 + refinement_steps);
}

/** The weights of the latent and of the denoiser's output in a DDIM step between two levels. */
function stepWeights(schedule: Schedule, from: Level, to: Level): [latent: number, output: number] {
  const { latent, clean } = ddimWeights(from, to);
  const [ofLatent, ofOutput] = schedule.cleanWeights(from);
  return [latent + clean * ofLatent, clean * ofOutput];
}

/** The DDIM step towards more noise, in a form that does not divide by a sigma of zero. */
export function climbWeights(
  schedule: Schedule,
  from: Level,
  to: Level,
): [latent: number, output: number] {
  const turn = to.sigma * from.alpha - to.alpha * from.sigma;
  return schedule.config.prediction_type === 'v_prediction'
    ? [to.alpha * from.alpha + to.sigma * from.sigma, turn]
    : [to.alpha / from.alpha, turn / from.alpha];
}

/**
 * DDIM inversion with an empty prompt: from clean latents back to the noise that they came from.
 * A plain step asks the denoiser about the latent that it has, not the one that it seeks; each
 * refinement asks again about the latest estimate, and solves the sampling step for its input.
 */
export async function invert(
  networks: Networks,
  clean: readonly Float32Array[],
  settings: InversionSettings & Extent,
  tick?: Tick,
): Promise<Float32Array[]> {
  const { schedule } = networks.model;
  const count = settings.num_inference_steps;
  const [empty] = await networks.condition(['']);

  return LoopWorkspace.use(networks.runtime, async (space) => {
    const conditioning = space.uploadConditioning(empty);
    let latents = clean.map((latent) => space.upload(latent));
    for (const timestep of ddimTimesteps(schedule, count)
      .slice(stepAt(settings.until ?? 0, count))
      .reverse()) {
      const lower = schedule.below(timestep, count);
      const upper = schedule.level(timestep);
      const [down, output] = stepWeights(schedule, upper, lower);
      const known = latents;
      for (let round = 0; round <= settings.refinement_steps; round++) {
        const queries = latents.map((latent) => ({ latent, conditioning }));
        const outputs = await networks.denoise(queries, timestep, 1);
        const [ofKnown, ofOutput] =
          round === 0 ? climbWeights(schedule, lower, upper) : [1 / down, -output / down];
        latents = outputs.map((each, i) =>
          space.combine([
            [ofKnown, known[i]],
            [ofOutput, space.adopt(each)],
          ]),
        );
        space.keepOnly([...known, ...latents]);
        await space.endStep(tick, queries.length);
      }
    }
    const noises: Float32Array[] = [];
    for (const latent of latents) noises.push(await networks.read(latent));
    return noises;
  });
}

/** Stable Diffusion's autoencoder is far from linear, so each correction goes only part of the way. */
const DECODER_RATE = 0.5;

/**
 * The latent of an image. The encoder only approximates the decoder's inverse, so each of `rounds`
 * moves the latent by what a trip through both would lose: z ← z + ρ(E(image) − E(D(z))).
 */
export async function encodeImage(
  networks: Networks,
  planes: Float32Array,
  rounds: number,
  tick?: Tick,
): Promise<Float32Array> {
  const target = await networks.encode(planes);
  let latent = target;
  for (let round = 0; round < rounds; round++) {
    const shown = (await networks.decode(latent)).map((value) => clamp(value, -1, 1));
    latent = weightedSum([
      [1, latent],
      [DECODER_RATE, target],
      [-DECODER_RATE, await networks.encode(shown)],
    ]);
    await tick?.(0);
  }
  return latent;
}
