import { NumericError } from '../core/errors.ts';
import { type Shape, sizeOf } from '../core/math/tensor.ts';
import type { ImageSize } from '../core/pixels/fit.ts';
import { specifyPart } from '../networks/part.ts';
import {
  type Autoencoder,
  AUTOENCODER_OUTPUTS,
  type AutoencoderNetworkName,
  latentShapeFor,
} from './autoencoder.ts';
import { itemBinding, type LoadedNetworks } from './loaded-networks.ts';

/** Runs an autoencoder on whole pictures, whose sides are multiples of its `pixelsPerLatent`. */
export class AutoencoderNetworks {
  readonly autoencoder: Autoencoder;
  readonly loaded: LoadedNetworks;

  constructor(autoencoder: Autoencoder, loaded: LoadedNetworks) {
    this.autoencoder = autoencoder;
    this.loaded = loaded;
  }

  inputShape(name: AutoencoderNetworkName, size: ImageSize): Shape {
    if (name === 'vae_encoder') return [3, size.height, size.width];
    return latentShapeFor(this.autoencoder, size);
  }

  /** Refuses a size that an export was not made for. */
  checkSize(size: ImageSize): void {
    for (const name of ['vae_encoder', 'vae_decoder'] as const) {
      const part = this.autoencoder.networks?.[name];
      const shapes = [this.inputShape(name, size)];
      if (part) specifyPart(part, itemBinding(part, shapes, AUTOENCODER_OUTPUTS[name]));
    }
  }

  #run(name: AutoencoderNetworkName, data: Float32Array, size: ImageSize): Promise<Float32Array> {
    if (!this.autoencoder.networks) return Promise.resolve(data);
    const input = { shape: this.inputShape(name, size), data };
    return this.loaded.runItem(name, [input], AUTOENCODER_OUTPUTS[name]);
  }

  /** Three planes in [-1, 1] to the mean of their latent, scaled to unit variance. */
  async encode(planes: Float32Array, size: ImageSize): Promise<Float32Array> {
    const output = await this.#run('vae_encoder', planes, size);
    const length = sizeOf(latentShapeFor(this.autoencoder, size));
    if (output.length !== length && output.length !== 2 * length) {
      throw new NumericError(
        `The autoencoder's encoder gave ${output.length} values where the denoiser takes ${length}. ` +
          'Use parts of one export, with their config.json files.',
      );
    }
    return output.slice(0, length).map((value) => value * this.autoencoder.scale);
  }

  /** `size` is that of the picture. */
  decode(latent: Float32Array, size: ImageSize): Promise<Float32Array> {
    const unscaled = latent.map((value) => value / this.autoencoder.scale);
    return this.#run('vae_decoder', unscaled, size);
  }
}
