/** The parts of a detection that say how sure it is and by what rule it was judged. */

import type { Detection } from './watermark.ts';

export type RuleVerdict = Pick<Detection, 'is_watermarked'> & { rule: string };

/** From a natural logarithm. It is never zero, since no evidence makes chance impossible. */
export function probabilityOf(logP: number): number {
  return Math.max(Math.exp(logP), Number.MIN_VALUE);
}

export function pValueOf(logP: number): { p_value: number; log10_p: number } {
  return { p_value: probabilityOf(logP), log10_p: logP / Math.LN10 };
}

const RELATIONS = {
  '<': (value: number, cutOff: number) => value < cutOff,
  '≤': (value: number, cutOff: number) => value <= cutOff,
  '>': (value: number, cutOff: number) => value > cutOff,
  '≥': (value: number, cutOff: number) => value >= cutOff,
};

/** Marked if `value` stands in this relation to the cut-off. The rule says the same in words. */
export function judge(
  statistic: string,
  value: number,
  relation: keyof typeof RELATIONS,
  cutOff: number,
): RuleVerdict {
  const shown = cutOff > 0 && cutOff < 1e-4 ? cutOff.toExponential() : String(cutOff);
  return {
    is_watermarked: RELATIONS[relation](value, cutOff),
    rule: `${statistic} ${relation} ${shown}`,
  };
}
