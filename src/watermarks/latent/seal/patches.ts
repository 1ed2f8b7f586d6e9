import { chacha20 } from '@noble/ciphers/chacha.js';
import { InputError } from '../../../core/errors.ts';
import { digestOf } from '../../../core/formats/hash.ts';
import { range } from '../../../core/math/numbers.ts';
import { bytesOf, dot, type LatentShape, sizeOf } from '../../../core/math/tensor.ts';
import { randomFor } from '../../../core/random/random.ts';

/** A grid of patches, each filled with secret noise that a few bits of a vector's SimHash choose. */
export class Patches {
  /** The latent indices of each patch. */
  readonly places: number[][];
  readonly #salt: number;
  readonly #bits: number;
  /** The SimHash's directions, for vectors of the length last seen. */
  #directions: Float32Array = new Float32Array();

  constructor(shape: LatentShape, count: number, bits: number, salt: number) {
    const [, height, width] = shape;
    const side = Math.sqrt(count);
    if (!Number.isInteger(side) || height % side !== 0 || width % side !== 0) {
      throw new InputError(
        `k_value ${count} does not tile a ${width}×${height} latent. Use the square of a divisor of both sides.`,
      );
    }
    this.places = range(count).map(() => []);
    for (const i of range(sizeOf(shape))) {
      const row = Math.floor(i / width) % height;
      const column = i % width;
      this.places[
        Math.floor((row * side) / height) * side + Math.floor((column * side) / width)
      ].push(i);
    }
    this.#salt = salt;
    this.#bits = bits;
  }

  /** The salt keys the noise as well as the hash. In the published method anyone can list a patch's candidates. */
  noiseFor(embedding: Float32Array): Float32Array {
    const bits = this.#bits;
    const width = embedding.length;
    const size = this.places[0].length;
    const needed = this.places.length * bits * width;
    if (this.#directions.length !== needed)
      this.#directions = randomFor({ seed: this.#salt, sample: 0 }, 'SEAL directions').normals(
        needed,
      );
    const noise = new Float32Array(this.places.length * size);
    const key = digestOf(['SEAL patches', this.#salt]);
    for (const [patch, places] of this.places.entries()) {
      let hash = 0;
      for (let at = patch * bits * width, bit = 0; bit < bits; bit++, at += width) {
        hash = 2 * hash + Number(dot(this.#directions.subarray(at, at + width), embedding) > 0);
      }
      const words = new Uint32Array(
        chacha20(key, bytesOf(Uint32Array.of(patch, hash, 0)), new Uint8Array(8 * size)).buffer,
      );
      places.forEach((place, i) => {
        noise[place] =
          Math.sqrt(-2 * Math.log((words[2 * i] + 0.5) / 2 ** 32)) *
          Math.cos((2 * Math.PI * words[2 * i + 1]) / 2 ** 32);
      });
    }
    return noise;
  }
}
