import { digestOf } from '../formats/hash.ts';
import { Twister } from './twister.ts';

/** Seeded draws, the same as those of `numpy.random.RandomState`. */
export class Random {
  readonly #twister: Twister;
  #spareNormal = NaN;

  constructor(seed: number | ArrayLike<number>) {
    this.#twister = new Twister(seed);
  }

  /** Uniform on [0, 1). */
  uniform(): number {
    return ((this.#twister.uint32() >>> 5) * 2 ** 26 + (this.#twister.uint32() >>> 6)) / 2 ** 53;
  }

  /** A uniform integer, both ends included. */
  integer(low: number, high: number): number {
    const span = high - low;
    if (span === 0) return low;
    const mask = 0xffffffff >>> Math.clz32(span);
    for (;;) {
      const draw = (this.#twister.uint32() & mask) >>> 0;
      if (draw <= span) return low + draw;
    }
  }

  /** A standard normal, by Marsaglia's polar method. */
  normal(): number {
    const spare = this.#spareNormal;
    this.#spareNormal = NaN;
    if (!Number.isNaN(spare)) return spare;
    for (;;) {
      const x = 2 * this.uniform() - 1;
      const y = 2 * this.uniform() - 1;
      const square = x * x + y * y;
      if (square >= 1 || square === 0) continue;
      const scale = Math.sqrt((-2 * Math.log(square)) / square);
      this.#spareNormal = scale * x;
      return scale * y;
    }
  }

  normals(count: number): Float32Array {
    const values = new Float32Array(count);
    for (let i = 0; i < count; i++) values[i] = this.normal();
    return values;
  }
}

/** Which run and sample a draw belongs to. */
export interface SampleSeed {
  seed: number;
  sample: number;
}

/** A stream of its own for each purpose, so that the order of work never changes a result. */
export function randomFor({ seed, sample }: SampleSeed, purpose: string): Random {
  const digest = new DataView(digestOf([seed, sample, purpose]).buffer);
  return new Random(Uint32Array.from({ length: 8 }, (_, i) => digest.getUint32(4 * i)));
}
