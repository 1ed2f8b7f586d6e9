/** A message, repeated over the latent and encrypted, that sets the sign of every noise value. */

import { chacha20 } from '@noble/ciphers/chacha.js';
import { InputError } from '../../core/errors.ts';
import { chunks } from '../../core/math/numbers.ts';
import { dot, sizeOf } from '../../core/math/tensor.ts';
import { pythonBytes } from '../../core/random/python.ts';
import type { Shape } from '../../networks/part.ts';
import type { Panel } from '../watermark.ts';
import { tiledPanel } from './panels.ts';

/** ChaCha20's stream as bits, highest first, with key and nonce drawn as MarkDiffusion draws them. */
export function chachaBits(keySeed: number, nonceSeed: number, count: number): Uint8Array {
  const stream = chacha20(
    pythonBytes(keySeed, 32),
    pythonBytes(nonceSeed, 12),
    new Uint8Array(Math.ceil(count / 8)),
  );
  return new Uint8Array(count).map((_, i) => (stream[i >> 3] >> (7 - (i & 7))) & 1);
}

/** The shape of one copy of the message. `copies` names each factor, for the error. */
export function messageShape(shape: Shape, copies: readonly (readonly [string, number])[]): Shape {
  return copies.map(([name, count], axis) => {
    if (shape[axis] % count === 0) return shape[axis] / count;
    throw new InputError(
      `${name} ${count} does not divide the latent's ${shape.join('×')}. Choose a divisor of ${shape[axis]}.`,
    );
  });
}

export class Shading {
  readonly message: Uint8Array;
  /** +1 or −1 for each latent value. */
  readonly signs: Int8Array;
  /** Which bit of the message each latent value carries. */
  readonly #places: Uint32Array;
  readonly #pad: Uint8Array;
  readonly #block: Shape;

  constructor(shape: Shape, block: Shape, message: Uint8Array, pad: Uint8Array) {
    const strides = shape.map((_, axis) => sizeOf(shape.slice(axis + 1)));
    this.message = message;
    this.#pad = pad;
    this.#block = block;
    this.#places = new Uint32Array(sizeOf(shape)).map((_, i) =>
      block.reduce((place, side, axis) => place * side + (Math.floor(i / strides[axis]) % side), 0),
    );
    this.signs = Int8Array.from(this.#places, (place, i) => 2 * (message[place] ^ pad[i]) - 1);
  }

  /** Each value keeps its size, so it is a normal draw on the half-line that its bit chooses. */
  embed(noise: Float32Array): Float32Array {
    return noise.map((value, i) => this.signs[i] * Math.abs(value));
  }

  /** Decrypts the signs, and gives each bit's votes for 1 less its votes for 0. A zero has no vote. */
  #votes(latent: ArrayLike<number>): Int32Array {
    const votes = new Int32Array(this.message.length);
    for (let i = 0; i < latent.length; i++)
      votes[this.#places[i]] += Math.sign(latent[i]) * (1 - 2 * this.#pad[i]);
    return votes;
  }

  /** Each bit goes to the majority of its copies. A tie gives 0. */
  decode(latent: ArrayLike<number>): Uint8Array {
    return Uint8Array.from(this.#votes(latent), (lead) => Number(lead > 0));
  }

  /** The start of the message that a latent holds. */
  hexOf(latent: ArrayLike<number>): string {
    return chunks([...this.decode(latent).subarray(0, 256)], 4)
      .map((bits) => parseInt(bits.join(''), 2).toString(16))
      .join('');
  }

  /** The vote on each bit; with no latent, the message. */
  panel(latent: ArrayLike<number> = this.signs): Panel {
    return tiledPanel(
      'Votes on the message bits',
      this.#votes(latent),
      [sizeOf(this.#block.slice(0, -2)), ...(this.#block.slice(-2) as [number, number])],
      latent.length / this.message.length,
    );
  }

  matchingBits(latent: ArrayLike<number>): number {
    return this.decode(latent).filter((bit, i) => bit === this.message[i]).length;
  }

  /** Standard normal over random keys, whatever the latent is. */
  correlation(latent: ArrayLike<number>): number {
    const length = Math.sqrt(dot(latent, latent));
    return length === 0 ? 0 : dot(this.signs, latent) / length;
  }
}
