/** Kovesi's phase congruency, with the filter bank of FSIM. */

import { type Complex, complexZeros, fft2 } from '../core/math/fft.ts';
import { range } from '../core/math/numbers.ts';
import type { Plane } from '../core/math/planes.ts';
import { dot } from '../core/math/tensor.ts';

const WAVELENGTHS = [6, 12, 24, 48];
const ORIENTATIONS = 4;
const EPSILON = 2 ** -23;

interface Orientation {
  /** One for each scale. */
  filters: Float64Array[];
  /** Turns the median squared response of the finest scale into the noise threshold's square. */
  noiseFactor: number;
}

let recent: { size: string; bank: Orientation[] } | undefined;

function makeBank(width: number, height: number): Orientation[] {
  const frequency = (index: number, length: number): number =>
    (index < length / 2 ? index : index - length) / (length - (length % 2));
  const radials = WAVELENGTHS.map(() => new Float64Array(width * height));
  const angles = new Float64Array(width * height);
  for (let i = 1; i < angles.length; i++) {
    const across = frequency(i % width, width);
    const down = frequency(Math.floor(i / width), height);
    const logRadius = Math.log(across * across + down * down) / 2;
    const lowPass = 1 / (1 + Math.exp(30 * (logRadius - Math.log(0.45))));
    angles[i] = Math.atan2(-across, down);
    for (let scale = 0; scale < radials.length; scale++) {
      const octaves = (logRadius + Math.log(WAVELENGTHS[scale])) / Math.log(0.55);
      radials[scale][i] = lowPass * Math.exp(-0.5 * octaves * octaves);
    }
  }
  return range(ORIENTATIONS).map((turn) => {
    const filters = radials.map((radial) => radial.slice());
    const total = new Float64Array(angles.length);
    for (let i = 0; i < angles.length; i++) {
      const gap = Math.abs(angles[i] - (turn * Math.PI) / ORIENTATIONS);
      const spread = Math.exp(-0.5 * (Math.min(gap, 2 * Math.PI - gap) / (Math.PI / 4.8)) ** 2);
      for (const filter of filters) {
        const weighted = filter[i] * spread;
        filter[i] = weighted;
        total[i] += weighted;
      }
    }
    // By Parseval's theorem, the energy of the real part of the summed filters in space.
    let energy = 0;
    for (let i = 0; i < total.length; i++) {
      const mirror =
        ((height - Math.floor(i / width)) % height) * width + ((width - (i % width)) % width);
      energy += ((total[i] + total[mirror]) / 2) ** 2;
    }
    const quantile = (Math.sqrt(Math.PI / 2) + 2 * Math.sqrt(2 - Math.PI / 2)) / 1.7;
    return {
      filters,
      noiseFactor: (quantile ** 2 * energy) / (Math.LN2 * dot(filters[0], filters[0])),
    };
  });
}

/** The lower median, by quickselect. Reorders the values. */
function medianOf(values: Float64Array): number {
  const middle = (values.length - 1) >> 1;
  for (let low = 0, high = values.length - 1; low < high;) {
    const pivot = values[middle];
    let i = low;
    let j = high;
    while (i <= j) {
      while (values[i] < pivot) i++;
      while (values[j] > pivot) j--;
      if (i > j) break;
      const held = values[i];
      values[i++] = values[j];
      values[j--] = held;
    }
    if (j < middle) low = i;
    if (i > middle) high = j;
  }
  return values[middle];
}

function addOrientation(
  responses: Complex[],
  threshold: number,
  energies: Float64Array,
  amplitudes: Float64Array,
): void {
  const [a, b, c, d] = responses;
  for (let i = 0; i < energies.length; i++) {
    const even = a.re[i] + b.re[i] + c.re[i] + d.re[i];
    const odd = a.im[i] + b.im[i] + c.im[i] + d.im[i];
    let energy = even * even + odd * odd;
    for (let scale = 0; scale < 4; scale++) {
      const { re, im } = responses[scale];
      energy -= Math.abs(re[i] * odd - im[i] * even);
      amplitudes[i] += Math.sqrt(re[i] * re[i] + im[i] * im[i]);
    }
    energies[i] += Math.max(0, energy / (Math.sqrt(even * even + odd * odd) + EPSILON) - threshold);
  }
}

export function phaseCongruency({ width, height, data }: Plane): Float64Array {
  const size = `${width} ${height}`;
  const area = width * height;
  if (recent?.size !== size) recent = { size, bank: makeBank(width, height) };
  const spectrum = fft2(
    { re: data.map((value) => value / area), im: new Float64Array(area) },
    height,
    width,
    -1,
  );
  const buffers = WAVELENGTHS.map(() => complexZeros(area));
  const spare = complexZeros(area);
  const [energies, amplitudes, squares] = range(3).map(() => new Float64Array(area));
  for (const { filters, noiseFactor } of recent.bank) {
    const responses = filters.map((filter, scale) => {
      const filtered = buffers[scale];
      for (let i = 0; i < area; i++) {
        filtered.re[i] = spectrum.re[i] * filter[i];
        filtered.im[i] = spectrum.im[i] * filter[i];
      }
      return fft2(filtered, height, width, 1, spare);
    });
    for (let i = 0, { re, im } = responses[0]; i < area; i++)
      squares[i] = re[i] * re[i] + im[i] * im[i];
    addOrientation(responses, Math.sqrt(noiseFactor * medianOf(squares)), energies, amplitudes);
  }
  return energies.map((energy, i) => (energy + EPSILON) / (amplitudes[i] + EPSILON));
}
