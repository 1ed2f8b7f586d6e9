import { sweepPoints } from '../../attacks/sweep.ts';
import { mean, sum } from '../../core/math/numbers.ts';
import type { Interval } from '../../core/math/statistics.ts';
import type { Experiment } from '../experiment/experiment.ts';
import { HIGHEST_PSNR } from './attack-cost.ts';
import type { Result } from './results.ts';

export interface SweepPoint extends Pick<
  Result,
  'bit_accuracy' | 'bit_accuracy_ci' | 'exact_messages' | 'exact_messages_ci' | 'statistics'
> {
  value: number;
  tpr: number;
  tpr_ci: Interval;
  /** The quality that the attack cost: about 0.1 for the mildest of WAVES' attacks, and 0.9 for the worst. */
  q?: number;
}

/** One watermark under one attack at several strengths. */
export interface Sweep {
  watermark: string;
  sweep: string;
  parameter: string;
  /** By rising value. */
  points: SweepPoint[];
  /** The cost at which detection falls to 95% and to 70%: +∞ if it never does, −∞ if it starts below. */
  q_at_95?: number;
  q_at_70?: number;
  mean_tpr: number;
  mean_q?: number;
}

/** WAVES' 10% and 90% quantiles of each measure, and its weight. */
const SCALES: Partial<Record<string, [mild: number, harsh: number, weight: number]>> = {
  PSNR: [41.97, 12.15, 1 / 12],
  SSIM: [0.9794, 0.3223, 1 / 12],
  LPIPS: [0.018, 0.6206, 1 / 4],
};

/** WAVES' Q over the measures at hand, with their weights renormalised. */
export function degradationOf(cost: Record<string, number> = {}): number | undefined {
  const terms = Object.entries(cost).flatMap(([name, value]) => {
    const [mild, harsh, weight] = SCALES[name] ?? [0, 1, 0];
    return weight > 0
      ? { weight, q: 0.1 + (0.8 * (Math.min(value, HIGHEST_PSNR) - mild)) / (harsh - mild) }
      : [];
  });
  return terms.length > 0
    ? sum(terms.map(({ weight, q }) => weight * q)) / sum(terms.map(({ weight }) => weight))
    : undefined;
}

export function costAt(level: number, points: readonly { tpr: number; q: number }[]): number {
  const path = points.toSorted((a, b) => a.q - b.q);
  const index = path.findIndex(({ tpr }) => tpr <= level);
  if (index < 0) return Infinity;
  if (index === 0) return path[0].tpr < level ? -Infinity : path[0].q;
  const before = path[index - 1];
  const after = path[index];
  return before.q + ((after.q - before.q) * (before.tpr - level)) / (before.tpr - after.tpr);
}

function detailsAlongCurve(result: Result): Partial<SweepPoint> {
  const { bit_accuracy, bit_accuracy_ci, exact_messages, exact_messages_ci, statistics } = result;
  return {
    ...(bit_accuracy !== undefined && {
      bit_accuracy,
      bit_accuracy_ci,
      exact_messages,
      exact_messages_ci,
    }),
    ...(statistics && { statistics }),
  };
}

export function sweepsOf(results: readonly Result[], experiment: Experiment): Sweep[] {
  const places = sweepPoints(experiment);
  const found = new Map<string, Pick<Sweep, 'watermark' | 'sweep' | 'parameter' | 'points'>>();
  for (const result of results) {
    const { watermark, attack, tpr, tpr_ci, cost } = result;
    const place = places.get(attack);
    if (!place) continue;
    const { sweep, parameter, value } = place;
    const name = JSON.stringify([watermark, sweep, parameter]);
    const point = { value, tpr, tpr_ci, q: degradationOf(cost), ...detailsAlongCurve(result) };
    found.set(name, {
      watermark,
      sweep,
      parameter,
      points: [...(found.get(name)?.points ?? []), point],
    });
  }
  return [...found.values()].map(({ points, ...names }) => {
    const costed = points.flatMap(({ tpr, q }) => (q === undefined ? [] : { tpr, q }));
    return {
      ...names,
      points: points.sort((a, b) => a.value - b.value),
      mean_tpr: mean(points.map(({ tpr }) => tpr)),
      ...(costed.length === points.length && {
        q_at_95: costAt(0.95, costed),
        q_at_70: costAt(0.7, costed),
        mean_q: mean(costed.map(({ q }) => q)),
      }),
    };
  });
}
