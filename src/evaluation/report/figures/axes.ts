import { clamp, range } from '../../../core/math/numbers.ts';
import type { Axis } from './figure.ts';

export const rateAxis = (title: string): Axis => ({ title, low: 0, high: 1 });

/** An axis from the least to the greatest of `values`. */
export function axisOver(title: string, values: readonly number[], scale?: Axis['scale']): Axis {
  const low = values.reduce((least, value) => Math.min(least, value), values.at(0) ?? 1);
  const high = values.reduce((most, value) => Math.max(most, value), low);
  if (low < high) return { title, scale, low, high };
  if (scale === 'log') return { title, scale, low: low / 2, high: high * 2 };
  return { title, scale, low: low - 0.5, high: high + 0.5 };
}

/** Where a value lies, from 0 at the start of the axis to 1 at its end. */
export function placeOn({ low, high, scale, reversed }: Axis, value: number): number {
  const inside = clamp(value, low, high);
  const share =
    scale === 'log' ? Math.log(inside / low) / Math.log(high / low) : (inside - low) / (high - low);
  return reversed ? 1 - share : share;
}

function linearTicks({ low, high, whole }: Axis, steps: number): number[] {
  const power = 10 ** Math.floor(Math.log10((high - low) / steps));
  const factor = [1, 2, 5].find((each) => (high - low) / (each * power) <= steps + 0.01) ?? 10;
  const step = Math.max(whole ? 1 : 0, factor * power);
  const first = Math.ceil(low / step - 1e-9);
  return range(Math.floor(high / step + 1e-9) - first + 1).map((i) => (first + i) * step);
}

function logTicks(axis: Axis, steps: number): number[] {
  const { low, high } = axis;
  const top = Math.floor(Math.log10(high) + 1e-9);
  const decades = Math.log10(high / low);
  const stride = Math.ceil(decades / steps);
  const factors = 3 * decades <= steps + 1 ? [5, 2, 1] : [1];
  const ticks = range(Math.ceil(decades) + 2)
    .flatMap((i) => factors.map((factor) => factor * 10 ** (top - i * stride)))
    .filter((tick) => tick >= low * (1 - 1e-9) && tick <= high * (1 + 1e-9));
  return ticks.length > 1 ? ticks.reverse() : linearTicks(axis, steps);
}

/** Round values, with about `steps` gaps between them at most. */
export function ticksOf(axis: Axis, steps = 5): number[] {
  const ticks = axis.scale === 'log' ? logTicks(axis, steps) : linearTicks(axis, steps);
  return ticks.map((tick) => Number(tick.toPrecision(12)));
}

export function formatTick(tick: number): string {
  const size = Math.abs(tick);
  const isExtreme = size > 0 && (size < 1e-3 || size >= 1e6);
  return (isExtreme ? tick.toExponential() : String(tick)).replaceAll('-', '−').replace('+', '');
}
