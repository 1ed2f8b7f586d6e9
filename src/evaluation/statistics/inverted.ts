/** Signs that a score or a message has been read the wrong way round. */

import { formatRate } from '../../core/formats/display.ts';
import { mean } from '../../core/math/numbers.ts';
import { binomialTail, Z_95 } from '../../core/math/statistics.ts';

/** Says so if the area is far below a half, and significantly so by Mann and Whitney's test. */
export function invertedScore(
  rates: Record<'auc' | 'n_marked' | 'n_unmarked', number>,
): string | undefined {
  const { auc, n_marked, n_unmarked } = rates;
  const deviation = Math.sqrt((n_marked + n_unmarked + 1) / (12 * n_marked * n_unmarked));
  if (auc > 0.3 || 0.5 - auc < Z_95 * deviation) return undefined;
  return `The AUC is ${formatRate(auc)}, far below the 0.5 of chance, so the score seems inverted.`;
}

/**
 * Says so if marked pictures give mostly wrong bits. A biased decoder can do that with no mark at all,
 * so they must also do worse than the unmarked ones.
 */
export function invertedBits(
  marked: readonly number[],
  unmarked: readonly number[],
): string | undefined {
  if (marked.length === 0) return undefined;
  const accuracy = mean(marked);
  const chance = unmarked.length > 0 ? Math.min(0.5, mean(unmarked)) : 0.5;
  const below = marked.filter((each) => each < chance).length;
  const margin = binomialTail(below, marked.length, 0.5) < 0.01 ? 0.1 : 0.3;
  if (accuracy > chance - margin) return undefined;
  return `The bit accuracy of marked pictures is ${formatRate(accuracy)}, far below chance, so the bits seem inverted.`;
}
