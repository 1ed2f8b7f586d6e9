/** What a curve can show of a result. */

import { formatRate, formatValue } from '../../../core/formats/display.ts';
import type { Interval } from '../../../core/math/statistics.ts';
import type { Topic } from '../notes/caveats.ts';
import type { Result } from '../results.ts';
import { rateAxis } from './axes.ts';
import type { Axis, Series } from './figure.ts';

export const BANDS = 'Bands are 95% intervals.';

type Measured = Pick<
  Result,
  | 'tpr'
  | 'tpr_ci'
  | 'bit_accuracy'
  | 'bit_accuracy_ci'
  | 'exact_messages'
  | 'exact_messages_ci'
  | 'statistics'
>;

export interface Measure {
  /** For file names and titles. */
  name: string;
  topic: Topic;
  axis: Pick<Axis, 'title'> & Partial<Axis>;
  read(result: Measured): { y?: number; yInterval?: Interval };
}

export const DETECTION: Measure = {
  name: 'detection',
  topic: 'detection',
  axis: rateAxis('True positive rate'),
  read: ({ tpr, tpr_ci }) => ({ y: tpr, yInterval: tpr_ci }),
};

export const BIT_ACCURACY: Measure = {
  name: 'bit accuracy',
  topic: 'scores',
  axis: { title: 'Bit accuracy', high: 1 },
  read: ({ bit_accuracy, bit_accuracy_ci }) => ({ y: bit_accuracy, yInterval: bit_accuracy_ci }),
};

const EXACT_MESSAGES: Measure = {
  name: 'exact messages',
  topic: 'scores',
  axis: rateAxis('Share of exact messages'),
  read: ({ exact_messages, exact_messages_ci }) => ({
    y: exact_messages,
    yInterval: exact_messages_ci,
  }),
};

function ownStatistic(name: string): Measure {
  return {
    name,
    topic: 'scores',
    axis: { title: name },
    read({ statistics = {} }) {
      const { mean, ci = [] } = Object.hasOwn(statistics, name)
        ? statistics[name]
        : { mean: undefined };
      const isBounded = ci.length > 0 && ci.every(Number.isFinite);
      return { y: mean, yInterval: isBounded ? (ci as Interval) : undefined };
    },
  };
}

/** Those beyond detection that some of the results have. */
export function furtherMeasures(results: readonly Measured[]): Measure[] {
  const names = new Set(results.flatMap(({ statistics = {} }) => Object.keys(statistics)));
  const hasBits = results.some(({ bit_accuracy }) => bit_accuracy !== undefined);
  return [...(hasBits ? [BIT_ACCURACY, EXACT_MESSAGES] : []), ...[...names].map(ownStatistic)];
}

/** A line through the results that have the measure, or nothing if none has. */
export function curveOf<T extends Measured>(
  label: string,
  results: readonly T[],
  xOf: (result: T) => number,
  measure: Measure,
  style?: number,
): Series[] {
  const points = results.flatMap((result) => {
    const { y, yInterval } = measure.read(result);
    return y === undefined ? [] : { x: xOf(result), y, yInterval };
  });
  points.sort((a, b) => a.x - b.x);
  return points.length > 0 ? [{ label, shape: 'line and markers', band: true, style, points }] : [];
}

/** For screen readers. */
export function describeSeries(all: readonly Series[]): string {
  const format = (y: number): string => (y >= 0 && y <= 1 ? formatRate(y, 2) : formatValue(y));
  const sentences = all.map(({ label, points }) => {
    const values = points.map(({ x, y }) => `${format(y)} at ${Number(x.toPrecision(3))}`);
    return `${label}: ${values.join(', ')}.`;
  });
  return sentences.join(' ');
}
