/** How many latents the denoiser takes at once. Each size is loaded or recorded apart, so few are used. */

import { messageOf } from '../core/errors.ts';
import { isProcessor, type Runtime } from '../core/host/runtime.ts';
import { sizeOf } from '../core/math/tensor.ts';
import { fixedSize, type Part, type Shape } from '../networks/part.ts';
import { inputOf } from './denoiser.ts';

/** A network above this size is not copied lightly, nor kept in memory longer than it is needed. */
export const HEAVY_BYTES = 100 * 2 ** 20;
/** Stable Diffusion's largest tensor takes about this much for each value of a latent. */
const BYTES_PER_VALUE = 4096;
/** A large model keeps a GPU busy once its largest tensor has this size, as with two latents of Stable Diffusion. */
const HEAVY_BATCH_BYTES = 2 ** 27;

const powerOfTwoBelow = (value: number): number => 2 ** Math.floor(Math.log2(Math.max(1, value)));

/** Runtimes report this only in words. */
export function isOutOfMemory(error: unknown): boolean {
  return /out[ _-]?of[ _-]?(device[ _])?memory|failed to allocate|bad_alloc|alloc_failed/i.test(
    messageOf(error),
  );
}

export class Batches {
  /** Whether one network takes every size. On a GPU, each further network would hold another copy of large weights. */
  readonly isOpen: boolean;
  #largest: number;
  readonly #onGpu: boolean;
  readonly #isHeavy: boolean;
  readonly #fixed?: number;

  constructor(denoiser: Part, runtime: Runtime, latentShape: Shape) {
    this.#onGpu = !isProcessor(runtime);
    this.#isHeavy = denoiser.size > HEAVY_BYTES;
    const ports = [inputOf(denoiser, 'sample'), ...denoiser.inputs];
    this.#fixed = ports.map((port) => fixedSize(port, 0)).find(Boolean);
    this.isOpen = !this.#fixed && this.#onGpu && (this.#isHeavy || 'buildGraph' in denoiser);
    this.#largest = this.#fixed ?? this.#fitting(runtime, BYTES_PER_VALUE * sizeOf(latentShape));
  }

  #fitting({ batch, bufferBytes }: Runtime, itemBytes: number): number {
    // The user chose this size.
    if (bufferBytes === undefined) return batch;
    if (this.#isHeavy && !this.#onGpu) return 1;
    const room = this.#isHeavy ? Math.min(bufferBytes, HEAVY_BATCH_BYTES) : bufferBytes;
    return Math.min(batch, powerOfTwoBelow(room / itemBytes));
  }

  get largest(): number {
    return this.#largest;
  }

  /** The size of the next batch, with `count` latents left. It is padded if it is larger than that. */
  sizeFor(count: number): number {
    if (this.#fixed || count >= this.#largest) return this.#largest;
    if (this.isOpen) return powerOfTwoBelow(count);
    if (this.#isHeavy) return 1;
    // A small network leaves a GPU so idle that a padded batch costs it less than two.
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
