import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { type Complex, complexZeros } from '../../../core/math/fft.ts';
import { logCosineTail } from '../../../core/math/log-tails.ts';
import { cosine, dot, sizeOf } from '../../../core/math/tensor.ts';
import type { Band } from './spectrum.ts';

export interface RingLayout {
  /** Which of its channel's rings a bin lies on. */
  ringOf(place: number): number;
  /** The factor with which a bin holds its ring's value. Default 1. */
  factorOf?(place: number): number;
  /** Whether a ring's value has an imaginary part. */
  complex: boolean;
}

/**
 * All the keys that are constant on each ring of a band. Such a key is only a few numbers, so any
 * two keys correlate by chance, and far more strongly than a key and white noise do. This asks the
 * question that tells them apart: would a key drawn at random fit the latent's rings as well?
 */
export class RingSpace {
  /** For each of a key's numbers, one bin that holds it. */
  readonly #sources: { part: keyof Complex; bin: number; factor: number }[] = [];
  /** What each of a key's numbers writes, as a vector of the band. */
  readonly #basis: Float64Array[] = [];
  readonly #axes: { direction: number[]; length: number }[];

  constructor(band: Band, { ringOf, factorOf = () => 1, complex }: RingLayout) {
    const area = band.shape[1] * band.shape[2];
    const rings = new Map<string, number[]>();
    for (const bin of band.bins.filter((each) => factorOf(each % area) !== 0)) {
      const name = `${Math.floor(bin / area)} ${ringOf(bin % area)}`;
      rings.set(name, [...(rings.get(name) ?? []), bin]);
    }
    for (const bins of rings.values()) {
      for (const part of complex ? (['re', 'im'] as const) : (['re'] as const)) {
        const unit = complexZeros(sizeOf(band.shape));
        for (const bin of bins) unit[part][bin] = factorOf(bin % area);
        this.#basis.push(band.templateOf(unit));
        this.#sources.push({ part, bin: bins[0], factor: factorOf(bins[0] % area) });
      }
    }
    const products = new Matrix(this.#basis.map((a) => this.#basis.map((b) => dot(a, b))));
    const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(products, {
      assumeSymmetric: true,
    });
    this.#axes = realEigenvalues.flatMap((value, i) =>
      value > 1e-6 ? { direction: eigenvectorMatrix.getColumn(i), length: Math.sqrt(value) } : [],
    );
  }

  /** The coordinates of a key: one number for each ring, or two if it is complex. */
  ofKey(key: Complex): number[] {
    const numbers = this.#sources.map(({ part, bin, factor }) => key[part][bin] * factor);
    return this.#axes.map(({ direction }) => dot(direction, numbers));
  }

  /** A band's vector in the same terms, scaled so that white noise stays white. */
  ofVector(vector: Float64Array): number[] {
    const sums = this.#basis.map((template) => dot(template, vector));
    return this.#axes.map(({ direction, length }) => dot(direction, sums) / length);
  }

  /** The logarithm of that chance: exact over normally drawn keys for any latent, and over white latents for any key. */
  static logChance(found: number[], key: number[]): number {
    return found.length < 2 ? -Math.LN2 : logCosineTail(cosine(found, key), found.length);
  }
}
