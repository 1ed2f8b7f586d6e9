/** Judges a detector's answers on marked and unmarked pictures. */

import { formatPValue, formatValue } from '../../core/formats/display.ts';
import { mean } from '../../core/math/numbers.ts';
import { binomialTail } from '../../core/math/statistics.ts';
import type { Detection } from '../../watermarks/watermark.ts';

export interface Finding {
  check: 'runs' | 'seed' | 'effect' | 'direction' | 'verdicts' | 'p-values' | 'inversion';
  /** `skipped`: the method gives nothing to check. */
  outcome: 'passed' | 'warning' | 'failed' | 'skipped';
  message: string;
}

/** How often a sound method may fail one statistical test. */
const LEVEL = 0.001;
/** No sound verdict accepts more unmarked pictures than this. */
const LOOSEST_RATE = 0.05;

const tail = (hits: number, trials: number, chance: number): number =>
  hits === 0 ? 1 : binomialTail(hits, trials, chance);

/** A sign test on the pairs. Ties count for neither side. */
function directionOf(marked: number[], unmarked: number[]): 'higher' | 'lower' | undefined {
  const higher = marked.filter((value, i) => value > unmarked[i]).length;
  const lower = marked.filter((value, i) => value < unmarked[i]).length;
  if (tail(higher, higher + lower, 0.5) < LEVEL) return 'higher';
  return tail(lower, higher + lower, 0.5) < LEVEL ? 'lower' : undefined;
}

export function checkDirection(marked: Detection[], unmarked: Detection[]): Finding {
  const [high, low] = [marked, unmarked].map((side) => side.map(({ score }) => score));
  const means = `The mean score is ${formatValue(mean(high))} when marked and ${formatValue(mean(low))} when unmarked.`;
  const direction = directionOf(high, low);
  if (direction === 'higher') return { check: 'direction', outcome: 'passed', message: means };
  const advice = direction
    ? 'The score points the wrong way: higher must mean marked. Return minus a distance or a p-value.'
    : (marked[0].warning ??
      'The score does not tell them apart. Check that marking and detection use the same key.');
  return { check: 'direction', outcome: 'failed', message: `${means} ${advice}` };
}

/** A metric's values under slight and heavy noise, and under the slight noise once more. */
export function checkMeasures(
  { slight, heavy, again }: Record<'slight' | 'heavy' | 'again', number>,
  higherIsBetter: boolean,
): Finding[] {
  const values = `It gives ${formatValue(slight)} under slight noise and ${formatValue(heavy)} under heavy noise.`;
  const repeats: Finding =
    slight === again
      ? { check: 'seed', outcome: 'passed', message: 'The same pictures give the same value.' }
      : {
          check: 'seed',
          outcome: 'failed',
          message:
            'It gave two values for the same pictures. It must draw nothing at random, and remember nothing of earlier calls.',
        };
  if (slight === heavy)
    return [repeats, { check: 'direction', outcome: 'warning', message: values }];
  if (slight > heavy === higherIsBetter)
    return [repeats, { check: 'direction', outcome: 'passed', message: values }];
  const advice = `Set higher_is_better to ${!higherIsBetter}.`;
  return [repeats, { check: 'direction', outcome: 'failed', message: `${values} ${advice}` }];
}

export function checkVerdicts(marked: Detection[], unmarked: Detection[]): Finding {
  const check = 'verdicts';
  if (unmarked.every(({ is_watermarked }) => is_watermarked === undefined))
    return { check, outcome: 'skipped', message: 'The detector gives a score alone.' };
  const [found, accepted] = [marked, unmarked].map(
    (side) => side.filter(({ is_watermarked }) => is_watermarked).length,
  );
  const counts = `The detector accepts ${accepted} of ${unmarked.length} unmarked pictures, and ${found} of ${marked.length} marked ones.`;
  if (tail(accepted, unmarked.length, LOOSEST_RATE) < LEVEL)
    return { check, outcome: 'failed', message: `${counts} Make its threshold stricter.` };
  if (tail(accepted, unmarked.length, 0.01) < 0.01)
    return { check, outcome: 'warning', message: `${counts} That is more than 1% false alarms.` };
  if (found < marked.length / 2)
    return { check, outcome: 'warning', message: `${counts} Its threshold may be too strict.` };
  return { check, outcome: 'passed', message: counts };
}

/**
 * P-values on unmarked pictures must be uniform. Too small ones are wrong, and too large ones only
 * cautious. The tests are binomial, on the share at or below each of several cut-offs.
 */
export function checkPValues(marked: Detection[], unmarked: Detection[]): Finding {
  const check = 'p-values';
  const [ofMarked, values] = [marked, unmarked].map((side) =>
    side.flatMap(({ p_value }) => p_value ?? []),
  );
  const count = values.length;
  if (count === 0) return { check, outcome: 'skipped', message: 'The detector gives none.' };
  const cutOffs = [1e-6, 0.001, 0.01, 0.05, 0.25, 0.5, 0.75, 0.95];
  const hitsAt = (cutOff: number): number => values.filter((value) => value <= cutOff).length;
  const worst = (chanceAt: (cutOff: number) => number): string | undefined => {
    const cutOff = cutOffs.reduce((a, b) => (chanceAt(b) < chanceAt(a) ? b : a));
    if (chanceAt(cutOff) >= LEVEL / cutOffs.length) return undefined;
    return `${hitsAt(cutOff)} of ${count} unmarked pictures have p ≤ ${formatPValue(cutOff)}, where ${Number((cutOff * count).toPrecision(2))} are expected`;
  };
  const tooSmall = worst((cutOff) => tail(hitsAt(cutOff), count, cutOff));
  const tooLarge = worst((cutOff) => tail(count - hitsAt(cutOff), count, 1 - cutOff));
  if (tooSmall)
    return {
      check,
      outcome: 'failed',
      message: `The p-values are not uniform: ${tooSmall}. They overstate the evidence. Check the null distribution, or leave p_value out.`,
    };
  if (ofMarked.length === count && directionOf(ofMarked, values) === 'higher')
    return {
      check,
      outcome: 'failed',
      message: 'Marked pictures have the larger p-values. Take the other tail.',
    };
  if (tooLarge)
    return {
      check,
      outcome: 'warning',
      message: `The p-values are not uniform: ${tooLarge}. They understate the evidence, as bounds and discrete tests do.`,
    };
  return {
    check,
    outcome: 'passed',
    message: `They are consistent with a uniform distribution on ${count} unmarked pictures. So few cannot confirm very small values.`,
  };
}
