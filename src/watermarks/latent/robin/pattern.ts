import { InputError } from '../../../core/errors.ts';
import { type Complex, complexZeros } from '../../../core/math/fft.ts';
import { range } from '../../../core/math/numbers.ts';
import { cosine, type LatentShape, sizeOf } from '../../../core/math/tensor.ts';
import { randomFor } from '../../../core/random/random.ts';
import { ringNumbers } from '../fourier/ring-key.ts';
import { RingSpace } from '../fourier/ring-space.ts';
import { Band, binsWhere, channelsOf, checkRadius } from '../fourier/spectrum.ts';

export interface PatternSettings {
  w_seed: number;
  w_channel: number;
  w_up_radius: number;
  w_low_radius: number;
}

/** The normal draws that a pattern starts from. Optimisation scales them and keeps their signs. */
export function startingDraws(seed: number, rings: number): Float32Array {
  return randomFor({ seed, sample: 0 }, 'ROBIN').normals(rings);
}

/** ROBIN's band. A pattern is one real number for each of its rings. */
export class PatternBand {
  readonly band: Band;
  /** The pattern that optimisation starts from, as strong as unit noise. */
  readonly start: number[];
  /** Bins on each ring. */
  readonly sizes: number[];
  readonly #rings: number[];
  readonly #space: RingSpace;

  constructor(
    { w_seed, w_channel, w_up_radius: outer, w_low_radius: inner }: PatternSettings,
    shape: LatentShape,
  ) {
    checkRadius('w_up_radius', outer, shape);
    if (outer - inner < 4)
      throw new InputError('w_up_radius must exceed w_low_radius by at least 4. Move them apart.');
    const rings = ringNumbers(shape).map((ring) => ring - inner - 1);
    this.#rings = rings;
    this.band = new Band(
      shape,
      binsWhere(
        shape,
        channelsOf(w_channel, shape),
        (place) => rings[place] >= 0 && rings[place] < outer - inner,
      ),
    );
    this.sizes = range(outer - inner).map((ring) => rings.filter((each) => each === ring).length);
    this.start = Array.from(
      startingDraws(w_seed, outer - inner),
      (value) => value * Math.sqrt(rings.length / 2),
    );
    this.#space = new RingSpace(this.band, { ringOf: (place) => rings[place], complex: false });
  }

  keyOf(pattern: readonly number[]): Complex {
    if (pattern.length !== this.start.length)
      throw new InputError(
        'the fitted pattern is for other radii. Restore them, or make a new key.',
      );
    const key = complexZeros(sizeOf(this.band.shape));
    for (const bin of this.band.bins) key.re[bin] = pattern[this.#rings[bin % this.#rings.length]];
    return key;
  }

  /** Correlation with the key in standard deviations of white noise, and the log chance that another key fits as well. */
  compare(spectra: Complex, key: Complex): { score: number; logOfOtherKey: number } {
    const vector = this.band.vectorOf(spectra);
    return {
      score: cosine(vector, this.band.templateOf(key)) * Math.sqrt(this.band.freedom),
      logOfOtherKey: RingSpace.logChance(this.#space.ofVector(vector), this.#space.ofKey(key)),
    };
  }
}
