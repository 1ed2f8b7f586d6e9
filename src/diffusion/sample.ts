import type { Vector } from '../core/host/runtime.ts';
import { weightedSum } from '../core/math/tensor.ts';
import type { Tick } from '../core/progress.ts';
import type { Random } from '../core/random/random.ts';
import { withTextStates } from './conditioner.ts';
import { LoopWorkspace } from './loop.ts';
import type { Model } from './model.ts';
import type { Networks } from './networks.ts';
import { routeFrom, SAMPLERS } from './samplers.ts';
import type { Level } from './schedule.ts';
import type { GenerationSettings } from './settings.ts';

/** A change to the latent in the course of sampling. */
export interface LatentHook {
  /** Goes into stage keys, so it must change whenever the hook's effect changes. */
  identity: string;
  /** The share of the sampling steps that run before the hook, from 0 to 1. */
  share: number;
  write(latent: Float32Array): Float32Array;
  /** From then on, guidance also steers towards these text states. */
  steer?: { states: Float32Array; scale: number };
}

/** The index of the step that comes after `share` of `count` steps. */
export function stepAt(share: number, count: number): number {
  return Math.min(count - 1, Math.round(share * count));
}

export interface SampleRequest {
  noise: Float32Array;
  prompt: string;
  settings: GenerationSettings;
  /** For samplers that add noise on the way. */
  random: Random;
  tick?: Tick;
  latentHook?: LatentHook;
  /** Starts at this timestep, from `clean` with as much of `noise` as that level has, and takes DDIM steps. */
  from?: { timestep: number; clean: Float32Array };
  /** Changes the latent before each step, as inpainting does, at the price of a read-back. */
  beforeStep?: (latent: Float32Array, level: Level) => Float32Array;
  /** Sees the predicted clean latent of each step, at the price of a read-back. */
  preview?: (clean: Float32Array, latent: Float32Array, step: number) => void | Promise<void>;
}

function isGuided(model: Pick<Model, 'guidanceWidth'>, settings: GenerationSettings): boolean {
  return settings.guidance_scale > 1 && model.guidanceWidth === undefined;
}

export function samplingPasses(
  model: Pick<Model, 'guidanceWidth'>,
  settings: GenerationSettings,
): number {
  return settings.num_inference_steps * (isGuided(model, settings) ? 2 : 1);
}

/** Denoises start noise into a clean latent, with classifier-free guidance (Ho and Salimans, 2022). */
export async function sample(networks: Networks, request: SampleRequest): Promise<Float32Array> {
  const { model } = networks;
  const { settings, prompt, noise, latentHook, from } = request;
  const scale = settings.guidance_scale;
  const route = from
    ? routeFrom(model.schedule, from.timestep, settings.num_inference_steps)
    : SAMPLERS[settings.sampler](model.schedule, settings.num_inference_steps);
  const guided = isGuided(model, settings);
  const encoded = await networks.condition(guided ? [prompt, settings.negative_prompt] : [prompt]);
  if (guided && settings.negative_prompt === '') encoded[1] = await networks.unguided();
  /** The weight of each branch: the prompt's, the unguided one's, and then the steering's. */
  let shares = guided ? [scale, 1 - scale] : [1];

  return LoopWorkspace.use(networks.runtime, async (space) => {
    const branches = encoded.map((each) => space.uploadConditioning(each));
    const { alpha, sigma } = route.steps[0].level;
    let latent = space.upload(
      weightedSum(
        from
          ? [
              [alpha, from.clean],
              [sigma, noise],
            ]
          : [[route.startScale, noise]],
      ),
    );
    let earlier = latent;
    for (const [index, step] of route.steps.entries()) {
      if (request.beforeStep)
        latent = space.upload(request.beforeStep(await networks.read(latent), step.level));
      const turning =
        latentHook !== undefined && index === stepAt(latentHook.share, route.steps.length);
      if (turning) latent = space.upload(latentHook.write(await networks.read(latent)));
      if (turning && latentHook.steer) {
        // The steering is a push away from the unguided branch, which unguided sampling does not have yet.
        const empty = await networks.unguided();
        if (!guided) branches.push(space.uploadConditioning(empty));
        branches.push(space.uploadConditioning(withTextStates(empty, latentHook.steer.states)));
        const [ofPrompt, unguided = 0] = shares;
        shares = [ofPrompt, unguided - latentHook.steer.scale, latentHook.steer.scale];
      }
      const queries = branches.map((conditioning) => ({ latent, conditioning }));
      const outputs = await networks.denoise(queries, step.timestep, scale);
      const [ofLatent, ofOutput] = model.schedule.cleanWeights(step.level);
      const clean = space.combine([
        [ofLatent, latent],
        ...outputs.map((output, i) => [ofOutput * shares[i], space.adopt(output)] as const),
      ]);
      // Reset the history of a second-order sampler, or it would extrapolate the jump that the hook made.
      if (turning || index === 0) earlier = clean;
      const terms: [number, Vector][] = [
        [step.latent, latent],
        [step.clean, clean],
      ];
      if (step.earlierClean) terms.push([step.earlierClean, earlier]);
      if (step.freshNoise)
        terms.push([step.freshNoise, space.upload(request.random.normals(noise.length))]);
      latent = space.combine(terms);
      earlier = clean;
      space.keepOnly([latent, earlier]);
      await request.preview?.(await networks.read(clean), await networks.read(latent), index);
      await space.endStep(request.tick, guided ? 2 : 1);
    }
    return networks.read(latent);
  });
}
