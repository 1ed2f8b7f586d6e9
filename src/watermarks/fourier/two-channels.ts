import type { Complex } from '../../core/fft.ts';
import { bestOf, cosineDeviate, cosineTail, normalTail } from '../../core/statistics.ts';
import { cosine, indexOfMax } from '../../core/tensor.ts';
import type { Panel } from '../watermark.ts';
import { type RingLayout, RingSpace } from './ring-space.ts';
import { Band, type Evidence } from './spectrum.ts';

const together = ([rings, noise]: number[]): number => (rings + noise) / Math.SQRT2;

/** Keys that put rings in one channel and noise in another, as RingID and HSTR do. */
export class TwoChannelKeys {
  /** Both parts together. */
  readonly band: Band;
  readonly #rings: Band;
  readonly #noise: Band;
  readonly #space: RingSpace;
  readonly #keys: { rings: Float64Array; noise: Float64Array; numbers: number[] }[] = [];

  constructor(rings: Band, noise: Band, layout: RingLayout) {
    this.band = new Band(rings.shape, [...rings.bins, ...noise.bins]);
    this.#rings = rings;
    this.#noise = noise;
    this.#space = new RingSpace(rings, layout);
  }

  add(key: Complex): void {
    this.#keys.push({
      rings: this.#rings.templateOf(key),
      noise: this.#noise.templateOf(key),
      numbers: this.#space.ofKey(key),
    });
  }

  /**
   * The key that fits best. Its score is that of the better channel, as in the authors' code, or of both
   * together. Any rings at all raise that score, so `own_score` asks only how their levels fit the key's.
   * `floor` is the chance that another key's rings are the very same.
   */
  match(spectra: Complex, floor = 0): Evidence & { index: number; own_score: number } {
    const [rings, noise] = [this.#rings.vectorOf(spectra), this.#noise.vectorOf(spectra)];
    const levels = this.#space.ofVector(rings);
    const fits = this.#keys.map((key) => {
      const noiseCosine = cosine(noise, key.noise);
      const scores = [
        cosine(rings, key.rings) * Math.sqrt(this.#rings.freedom),
        noiseCosine * Math.sqrt(this.#noise.freedom),
      ];
      const own = [cosineDeviate(cosine(levels, key.numbers), levels.length), scores[1]];
      return { noiseCosine, scores, both: together(scores), own: Math.max(together(own), ...own) };
    });
    const index = indexOfMax(fits.map(({ both }) => both));
    const { noiseCosine, scores, both } = fits[index];
    const score = Math.max(both, ...scores);
    const ringChance = Math.max(floor, RingSpace.chance(levels, this.#keys[index].numbers));
    const noiseChance = this.#noise.freedom > 1 ? cosineTail(noiseCosine, this.#noise.freedom) : 1;
    const p = Math.max(3 * normalTail(score), 2 * Math.min(ringChance, noiseChance));
    const own_score = Math.max(...fits.map(({ own }) => own));
    return { index, score, own_score, p_value: bestOf(fits.length, p) };
  }

  panels(spectra: Complex): Panel[] {
    const noise = this.#noise.bins.length > 0 ? [this.#noise.panel('Noise pattern', spectra)] : [];
    return [this.#rings.panel('Rings', spectra), ...noise];
  }
}
