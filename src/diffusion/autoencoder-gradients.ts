import { scale } from '../core/math/tensor.ts';
import type { ImageSize } from '../core/pixels/fit.ts';
import type { GradientNetworks } from '../networks/gradients/gradient-networks.ts';
import { precisionOf } from '../networks/precision.ts';
import type { AutoencoderNetworks } from './autoencoder-networks.ts';
import { AUTOENCODER_OUTPUTS, type AutoencoderNetworkName } from './autoencoder.ts';
import { meanSquaredError, type SquaredError, squaredError } from './squared-error.ts';

/** Gradients of an autoencoder on whole pictures. `size` is always that of the picture. */
export class AutoencoderGradients {
  readonly #networks: AutoencoderNetworks;
  readonly #backward: GradientNetworks;

  constructor(networks: AutoencoderNetworks, backward: GradientNetworks) {
    this.#networks = networks;
    this.#backward = backward;
  }

  async #squaredError(
    name: AutoencoderNetworkName,
    data: Float32Array,
    target: Float32Array,
    size: ImageSize,
  ): Promise<SquaredError> {
    const part = this.#networks.autoencoder.networks?.[name];
    if (!part) return squaredError(data, target);
    const share = 2 / target.length;
    // In half precision, gradients of a mean would vanish. There the sum is divided afterwards.
    const usesHalves =
      part.types.has('float16') || precisionOf(part, this.#networks.loaded.runtime) === 'fp16';
    const inputs = [{ data, shape: this.#networks.inputShape(name, size) }];
    const { gradients, output } = await this.#backward.runItem(
      part,
      { inputs, outputs: AUTOENCODER_OUTPUTS[name] },
      { objective: 'squared error' },
      new Float32Array(target.length).fill(usesHalves ? 1 : share),
      target,
    );
    return {
      loss: meanSquaredError(output, target),
      gradient: usesHalves ? scale(gradients[0], share) : gradients[0],
    };
  }

  #unscaled(values: Float32Array): Float32Array {
    return scale(values.slice(), 1 / this.#networks.autoencoder.scale);
  }

  /** Of `encode(planes)` from `target`, with both in the autoencoder's own unscaled units. */
  encoderError(planes: Float32Array, target: Float32Array, size: ImageSize): Promise<SquaredError> {
    return this.#squaredError('vae_encoder', planes, this.#unscaled(target), size);
  }

  /** The gradient of Σ weights × the unscaled latent of `planes`. */
  async encoderGradient(
    planes: Float32Array,
    weights: Float32Array,
    size: ImageSize,
  ): Promise<Float32Array> {
    const part = this.#networks.autoencoder.networks?.vae_encoder;
    if (!part) return weights;
    const inputs = [{ data: planes, shape: this.#networks.inputShape('vae_encoder', size) }];
    return this.#backward.weightedSum(
      part,
      { inputs, outputs: AUTOENCODER_OUTPUTS.vae_encoder },
      weights,
    );
  }

  /** Of `decode(latent)` from `target`. */
  async decoderError(
    latent: Float32Array,
    target: Float32Array,
    size: ImageSize,
  ): Promise<SquaredError> {
    const found = await this.#squaredError('vae_decoder', this.#unscaled(latent), target, size);
    return { loss: found.loss, gradient: this.#unscaled(found.gradient) };
  }
}
