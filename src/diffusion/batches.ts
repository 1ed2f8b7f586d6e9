/** How many latents the denoiser takes at once. A network is loaded for one size of batch, so few sizes are used. */

import { messageOf } from '../core/errors.ts';
import type { Runtime } from '../core/host/runtime.ts';
import { sizeOf } from '../core/math/tensor.ts';
import { fixedSize, type Part, type Shape } from '../networks/part.ts';
import { inputOf } from './denoiser.ts';

/** A network above this size is not copied lightly, nor kept in memory beside another such network. */
export const HEAVY_BYTES = 100 * 2 ** 20;
/** Stable Diffusion's largest tensor takes about this much for each value of a latent. */
const BYTES_PER_VALUE = 4096;

const powerOfTwoBelow = (value: number): number => 2 ** Math.floor(Math.log2(Math.max(1, value)));

/** Runtimes report this only in words. */
export function isOutOfMemory(error: unknown): boolean {
  return /out[ _-]?of[ _-]?(device[ _])?memory|failed to allocate|bad_alloc|alloc_failed/i.test(
    messageOf(error),
  );
}

export class Batches {
  #largest: number;
  /** A GPU takes the two branches of guidance together, and a padded batch costs it less than two. */
  readonly #onGpu: boolean;
  readonly #isHeavy: boolean;
  readonly #fixed?: number;

  constructor(denoiser: Part, runtime: Runtime, latentShape: Shape) {
    this.#onGpu = runtime.backend !== 'cpu' && runtime.backend !== 'wasm';
    this.#isHeavy = denoiser.size > HEAVY_BYTES;
    const ports = [inputOf(denoiser, 'sample'), ...denoiser.inputs];
    this.#fixed = ports.map((port) => fixedSize(port, 0)).find(Boolean);
    const { batch, bufferBytes } = runtime;
    const limits =
      bufferBytes === undefined
        ? []
        : [
            powerOfTwoBelow(bufferBytes / (BYTES_PER_VALUE * sizeOf(latentShape))),
            // Each further size would need another copy of the weights.
            this.#isHeavy ? this.#smallest : Infinity,
          ];
    this.#largest = this.#fixed ?? Math.min(batch, ...limits);
  }

  get #smallest(): number {
    return this.#onGpu ? 2 : 1;
  }

  get largest(): number {
    return this.#largest;
  }

  /** The size of the next batch, with `count` latents left. It is padded if it is larger than that. */
  sizeFor(count: number): number {
    if (this.#fixed || count >= this.#largest) return this.#largest;
    const smallest = Math.min(this.#smallest, this.#largest);
    if (count <= smallest || (this.#isHeavy && !this.#onGpu)) return smallest;
    if (this.#isHeavy) return this.#largest;
    if (this.#onGpu) return Math.min(this.#largest, powerOfTwoBelow(2 * count - 1));
    return count === 3 ? count : powerOfTwoBelow(count);
  }

  /** Goes on with half of a size that did not fit. False if there is no smaller one. */
  halve(size: number): boolean {
    if (this.#fixed || size === 1) return false;
    this.#largest = size >> 1;
    return true;
  }
}
