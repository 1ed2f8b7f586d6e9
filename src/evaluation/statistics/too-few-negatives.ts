import { formatPercent } from '../../core/formats/display.ts';

/** False if one false alarm among this many negatives would already exceed the target. */
export function canShow(negatives: number, targetFpr: number): boolean {
  return negatives * targetFpr >= 1 - 1e-9;
}

export function tooFewNegatives(negatives: number, targetFpr: number): string | undefined {
  if (canShow(negatives, targetFpr)) return undefined;
  const bound = Math.ceil(1000 * (1 - 0.05 ** (1 / negatives))) / 1000;
  const needed = targetFpr > 0 ? ` Use at least ${Math.ceil(1 / targetFpr - 1e-9)}.` : '';
  return (
    `Too few negatives to support a false positive rate of ${formatPercent(targetFpr)}: no false alarm ` +
    `among ${negatives} only shows, with 95% confidence, that the rate is below ${formatPercent(bound)}.${needed}`
  );
}
