/** Gradients of a diffusion model's networks, and of its inversion, with respect to their inputs. */

import { type Tensor, weightedSum } from '../core/math/tensor.ts';
import type { Tick } from '../core/progress.ts';
import type { GradientNetworks } from '../networks/gradients/gradient-networks.ts';
import { AutoencoderGradients } from './autoencoder-gradients.ts';
import type { TEXT_STATES } from './conditioner.ts';
import { DENOISER_OUTPUTS, denoiserInputs, type Query } from './denoiser.ts';
import { climbWeights } from './invert.ts';
import type { Networks } from './networks.ts';
import { ddimTimesteps } from './samplers.ts';
import { type SquaredError, squaredError } from './squared-error.ts';

/** A forward and a backward pass cost about as much as this many forward ones. */
export const BACKWARD_PASSES = 2;

export interface DenoiserInputs extends Query<Float32Array> {
  timestep: number;
}

export class ModelGradients {
  readonly networks: Networks;
  readonly #backward: GradientNetworks;
  readonly #autoencoder: AutoencoderGradients;

  constructor(networks: Networks, backward: GradientNetworks) {
    this.networks = networks;
    this.#backward = backward;
    this.#autoencoder = new AutoencoderGradients(networks.autoencoder, backward);
  }

  /** Of `networks.encode(planes)` from `target`, with both in the autoencoder's own unscaled units. */
  encoderError(planes: Float32Array, target: Float32Array): Promise<SquaredError> {
    return this.#autoencoder.encoderError(planes, target, this.networks.size);
  }

  /** Of `networks.decode(latent)` from `target`. */
  decoderError(latent: Float32Array, target: Float32Array): Promise<SquaredError> {
    return this.#autoencoder.decoderError(latent, target, this.networks.size);
  }

  /** The denoiser's output, with a guidance of 1. */
  async denoise({ timestep, ...query }: DenoiserInputs): Promise<Float32Array> {
    const { networks } = this;
    const [output] = await networks.denoise([query], timestep, 1);
    try {
      return await networks.read(output);
    } finally {
      networks.runtime.free([output]);
    }
  }

  /** The gradient of Σ weights × the denoiser's output, with respect to the latent or the text states. */
  async denoiserGradient(
    { timestep, ...query }: DenoiserInputs,
    weights: Float32Array,
    input: 'sample' | typeof TEXT_STATES = 'sample',
  ): Promise<Float32Array> {
    const { model, noiseShape } = this.networks;
    const inputs = denoiserInputs(model.denoiser, query, { noiseShape, timestep, guidance: 1 });
    const item = { inputs: inputs as Tensor[], outputs: DENOISER_OUTPUTS };
    const gradient = await this.#backward.weightedSum(model.denoiser.network, item, weights, input);
    this.networks.passes += BACKWARD_PASSES;
    return gradient;
  }

  /**
   * Of the plain DDIM inversion of `latent` from `target`. Only the latent before each step is kept.
   * The way back runs each step again, so no more than one step's activations exist at a time.
   */
  async inversionError(
    latent: Float32Array,
    target: Float32Array,
    steps: number,
    tick?: Tick,
  ): Promise<SquaredError> {
    const { schedule } = this.networks.model;
    const [conditioning] = await this.networks.condition(['']);
    const taken: { inputs: DenoiserInputs; ofLatent: number; ofOutput: number }[] = [];
    let noise = latent;
    for (const timestep of ddimTimesteps(schedule, steps).reverse()) {
      const lower = schedule.below(timestep, steps);
      const [ofLatent, ofOutput] = climbWeights(schedule, lower, schedule.level(timestep));
      const inputs = { latent: noise, conditioning, timestep };
      taken.push({ inputs, ofLatent, ofOutput });
      noise = weightedSum([
        [ofLatent, noise],
        [ofOutput, await this.denoise(inputs)],
      ]);
      await tick?.(1);
    }
    const atNoise = squaredError(noise, target);
    let { gradient } = atNoise;
    for (const { inputs, ofLatent, ofOutput } of taken.reverse()) {
      gradient = weightedSum([
        [ofLatent, gradient],
        [ofOutput, await this.denoiserGradient(inputs, gradient)],
      ]);
      await tick?.(BACKWARD_PASSES);
    }
    return { loss: atNoise.loss, gradient };
  }
}
