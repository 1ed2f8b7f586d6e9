/** Keys that are written into a latent's Fourier spectrum, and the tests that find them again. */

import { InputError } from '../../../core/errors.ts';
import {
  centredSpectrum,
  type Complex,
  complexZeros,
  planeFromSpectrum,
} from '../../../core/math/fft.ts';
import {
  logBetaCdf,
  logCosineTail,
  logNoncentralChiSquareCdf,
} from '../../../core/math/log-tails.ts';
import { mean, range, sum } from '../../../core/math/numbers.ts';
import { type LatentShape, sizeOf } from '../../../core/math/tensor.ts';
import type { Panel } from '../../watermark.ts';
import { tiledPanel } from '../panels.ts';

/** A latent's centred spectra, channel after channel. Channels that are not wanted stay zero. */
export function spectraOf(
  latent: ArrayLike<number>,
  shape: LatentShape,
  channels = range(shape[0]),
): Complex {
  const [, height, width] = shape;
  const area = height * width;
  const values = new Float64Array(latent);
  const spectra = complexZeros(sizeOf(shape));
  for (const channel of channels) {
    const plane = centredSpectrum(
      values.subarray(channel * area, (channel + 1) * area),
      height,
      width,
    );
    spectra.re.set(plane.re, channel * area);
    spectra.im.set(plane.im, channel * area);
  }
  return spectra;
}

/** The channels that `w_channel` names; −1 is all of them. */
export function channelsOf(channel: number, [count]: LatentShape): number[] {
  if (channel < count) return channel < 0 ? range(count) : [channel];
  throw new InputError(
    `there is no channel ${channel} in a latent of ${count} channels. Choose a lower one.`,
  );
}

export function checkRadius(name: string, radius: number, [, height, width]: LatentShape): void {
  const most = Math.min(height, width) >> 1;
  if (radius <= most) return;
  throw new InputError(
    `${name} ${radius} does not fit a ${width}×${height} latent. Use at most ${most}.`,
  );
}

/** The indices, among all channels' bins, of the places in a plane that `inside` accepts. */
export function binsWhere(
  shape: LatentShape,
  channels: readonly number[],
  inside: (place: number) => boolean,
): number[] {
  const area = shape[1] * shape[2];
  const places = range(area).filter(inside);
  return channels.flatMap((channel) => places.map((place) => channel * area + place));
}

export interface Evidence {
  score: number;
  /** The natural logarithm of the p-value. */
  logP: number;
}

/** A set of bins. A key is a `Complex` as long as the latent, of which only these bins count. */
export class Band {
  readonly shape: LatentShape;
  readonly bins: readonly number[];
  readonly channels: number[];
  readonly #inside: Set<number>;
  /** A real latent ties each bin to its mirror. These are both, without zero frequency. */
  readonly #closed: number[];

  constructor(shape: LatentShape, bins: readonly number[]) {
    const [, height, width] = shape;
    const area = height * width;
    this.shape = shape;
    this.bins = bins;
    this.#inside = new Set(bins);
    this.channels = [...new Set(bins.map((bin) => Math.floor(bin / area)))];
    const both = new Set([...bins, ...bins.map((bin) => this.mirror(bin))]);
    // Zero frequency is a channel's mean, which inversion recovers worst of all.
    this.#closed = [...both].filter((bin) => bin % area !== (height >> 1) * width + (width >> 1));
  }

  mirror(bin: number): number {
    const [, height, width] = this.shape;
    const column = bin % width;
    const row = Math.floor(bin / width) % height;
    const flip = (position: number, side: number): number =>
      (2 * (side >> 1) - position + side) % side;
    return bin + (flip(row, height) - row) * width + flip(column, width) - column;
  }

  read(latent: ArrayLike<number>): Complex {
    return spectraOf(latent, this.shape, this.channels);
  }

  /** Sets the band to the key, transforms back and keeps the real part. */
  write(latent: Float32Array, key: Complex): Float32Array {
    const [, height, width] = this.shape;
    const { re, im } = this.read(latent);
    const marked = latent.slice();
    for (const bin of this.bins) [re[bin], im[bin]] = [key.re[bin], key.im[bin]];
    for (const channel of this.channels) {
      const start = channel * height * width;
      const end = (channel + 1) * height * width;
      const spectrum = { re: re.subarray(start, end), im: im.subarray(start, end) };
      marked.set(planeFromSpectrum(spectrum, height, width), start);
    }
    return marked;
  }

  /** The band and its mirror image as one real vector. */
  vectorOf({ re, im }: Complex): Float64Array {
    const vector = new Float64Array(2 * this.#closed.length);
    this.#closed.forEach((bin, i) => {
      vector[2 * i] = re[bin];
      vector[2 * i + 1] = im[bin];
    });
    return vector;
  }

  /** What survives of a key when the real part is taken, in the order of {@link vectorOf}. */
  templateOf({ re, im }: Complex): Float64Array {
    const template = new Float64Array(2 * this.#closed.length);
    const of = (values: Float64Array, bin: number): number =>
      this.#inside.has(bin) ? values[bin] : 0;
    this.#closed.forEach((bin, i) => {
      const other = this.mirror(bin);
      template[2 * i] = (of(re, bin) + of(re, other)) / 2;
      template[2 * i + 1] = (of(im, bin) - of(im, other)) / 2;
    });
    return template;
  }

  /** How many independent real values {@link vectorOf} holds. */
  get freedom(): number {
    return this.#closed.length;
  }

  /** Turns a cosine within the band into a score that is close to standard normal for white noise. */
  evidenceOf(cosine: number): Evidence {
    return { score: cosine * Math.sqrt(this.freedom), logP: logCosineTail(cosine, this.freedom) };
  }

  /** For a key of zeros: how far the band's power lies below that of the rest of its channels. */
  hole({ re, im }: Complex): Evidence {
    const power = (bins: number[]): number => sum(bins.map((bin) => re[bin] ** 2 + im[bin] ** 2));
    const emptied = this.#closed.filter(
      (bin) => this.#inside.has(bin) && this.#inside.has(this.mirror(bin)),
    );
    const touched = new Set([...this.#closed, ...this.bins]);
    const rest = binsWhere(this.shape, this.channels, () => true).filter(
      (bin) => !touched.has(bin),
    );
    const within = power(emptied);
    const without = power(rest);
    if (within + without === 0) return { score: 0, logP: 0 };
    const share = within / (within + without);
    const expected = emptied.length / (emptied.length + rest.length);
    return {
      score: (1 - share / expected) * Math.sqrt(emptied.length / 2),
      logP: logBetaCdf(share, emptied.length / 2, rest.length / 2),
    };
  }

  /** The real parts within the band, on a scale of two standard deviations of unit noise. */
  panel(title: string, { re }: Complex): Panel {
    const [, height, width] = this.shape;
    const offsets = this.bins.map((bin) =>
      Math.max(
        Math.abs((bin % width) - (width >> 1)),
        Math.abs((Math.floor(bin / width) % height) - (height >> 1)),
      ),
    );
    const reach = Math.min(
      offsets.reduce((a, b) => Math.max(a, b)),
      (Math.min(height, width) - 1) >> 1,
    );
    const side = 2 * reach + 1;
    const values = this.channels.flatMap((channel) =>
      range(side * side).map((i) => {
        const bin =
          (channel * height + (height >> 1) - reach + Math.floor(i / side)) * width +
          (width >> 1) -
          reach +
          (i % side);
        return this.#inside.has(bin) ? re[bin] : NaN;
      }),
    );
    return tiledPanel(
      title,
      values,
      [this.channels.length, side, side],
      Math.sqrt(2 * height * width),
    );
  }

  /** Tree-Ring's published statistic: the mean complex distance from the key. */
  distance({ re, im }: Complex, key: Complex): number {
    return mean(this.bins.map((bin) => Math.hypot(re[bin] - key.re[bin], im[bin] - key.im[bin])));
  }

  /** The natural logarithm of Tree-Ring's published p-value, which treats mirrored bins as independent. */
  logChiSquareP(spectra: Complex, key: Complex): number {
    const stack = ({ re, im }: Complex): number[] => this.bins.flatMap((bin) => [re[bin], im[bin]]);
    const found = stack(spectra);
    const wanted = stack(key);
    const centre = mean(found);
    const variance = sum(found.map((value) => (value - centre) ** 2)) / (found.length - 1);
    const noncentrality = sum(wanted.map((value) => value ** 2)) / variance;
    // A latent with next to no power in the band is no nearer to the key than chance.
    if (!(noncentrality < 1e7)) return 0;
    const misfit = sum(found.map((value, i) => (value - wanted[i]) ** 2)) / variance;
    return logNoncentralChiSquareCdf(misfit, found.length, noncentrality);
  }
}
