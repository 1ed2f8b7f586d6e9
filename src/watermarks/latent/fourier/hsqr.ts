import type { Complex } from '../../../core/math/fft.ts';
import { mean, range } from '../../../core/math/numbers.ts';
import { logNormalTail } from '../../../core/math/statistics.ts';
import { cosine } from '../../../core/math/tensor.ts';
import { isErrorCorrection, QR_SIDE, qrCode } from './qr-code.ts';
import { Band, spectraOf } from './spectrum.ts';
import { WINDOW, type WindowMark } from './window.ts';

/** Each module is 2×2 cells. */
const CELLS = 2 * QR_SIDE;

/** The code's text has room for four digits of the seed. */
export const QR_KEYS = 10_000;

/** A QR code in the signs of a spectrum: its left half in the real parts, its right half in the imaginary. */
export function hsqr(
  channels: number,
  channel: number,
  { w_seed, delta, old_qr_mask }: { w_seed: number; delta: number; old_qr_mask: boolean },
): WindowMark {
  const shape = [channels, WINDOW, WINDOW] as const;
  const code = qrCode(`HSQR${w_seed % QR_KEYS}`, old_qr_mask);
  const cells = range(CELLS * CELLS).map((i) => {
    const row = Math.floor(i / CELLS);
    const column = i % CELLS;
    return {
      part: column < QR_SIDE ? ('re' as const) : ('im' as const),
      bin: (channel * WINDOW + 1 + row) * WINDOW + WINDOW / 2 + 1 + (column % QR_SIDE),
      module: (row >> 1) * QR_SIDE + (column >> 1),
      sign: code[row >> 1][column >> 1] ? -1 : 1,
    };
  });
  const signs = cells.map(({ sign }) => sign);
  const half = new Band(shape, [...new Set(cells.map(({ bin }) => bin))]);
  const whole = new Band(shape, [...half.bins, ...half.bins.map((bin) => half.mirror(bin))]);
  const read = (spectra: Complex): number[] => cells.map(({ part, bin }) => spectra[part][bin]);
  const checks = range(QR_SIDE ** 2).filter((i) =>
    isErrorCorrection(Math.floor(i / QR_SIDE), i % QR_SIDE),
  );
  const checkSigns = checks.map((i) => (code[Math.floor(i / QR_SIDE)][i % QR_SIDE] ? -1 : 1));

  return {
    embed(window) {
      const spectra = spectraOf(window, shape, [channel]);
      for (const { part, bin, sign } of cells) {
        spectra[part][bin] = sign * (Math.abs(spectra[part][bin]) + delta);
        spectra[part][half.mirror(bin)] = (part === 're' ? 1 : -1) * spectra[part][bin];
      }
      return whole.write(window, spectra);
    },
    measure(window) {
      const values = read(half.read(window));
      const score = cosine(values, signs) * Math.sqrt(values.length);
      // All codes share their finder patterns and most of their text, so other keys correlate too.
      const modules = new Float64Array(QR_SIDE ** 2);
      cells.forEach(({ module }, i) => (modules[module] += values[i]));
      const ownScore =
        cosine(
          checks.map((i) => modules[i]),
          checkSigns,
        ) * Math.sqrt(checks.length);
      const gap = (i: number): number => values[i] - 45 * signs[i];
      const leftHalf = range(cells.length).filter((i) => cells[i].part === 're');
      return {
        score,
        own_score: ownScore,
        logP: logNormalTail(Math.min(score, ownScore)),
        l1_distance: mean(leftHalf.map((i) => Math.hypot(gap(i), gap(i + QR_SIDE)))),
        bit_acc: mean(values.map((value, i) => Number(value * signs[i] > 0))),
      };
    },
    show(window) {
      const values = Float32Array.from(
        window ? read(half.read(window)) : signs.map((sign) => 45 * sign),
      );
      return [{ title: 'QR code', width: CELLS, height: CELLS, values, limit: 60 }];
    },
  };
}
