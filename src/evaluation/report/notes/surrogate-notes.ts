/** What a surrogate detector learned. The page's first screen loads this, so it imports none of the statistics. */

import { formatInterval, formatList, formatRate } from '../../../core/formats/display.ts';
import type { SurrogateResult } from '../surrogate-result.ts';

const CHANCE_WARNING =
  'The surrogate detector is not shown to beat chance on held-out pictures. It may have learned nothing, so a better one might still remove the mark.';

export const isAtChance = ({ accuracy_ci }: SurrogateResult): boolean => accuracy_ci[0] <= 0.5;

export function surrogateWarnings({ surrogate }: { surrogate?: SurrogateResult }): string[] {
  return surrogate && isAtChance(surrogate) ? [CHANCE_WARNING] : [];
}

function describeTest(surrogate: SurrogateResult): string {
  const { accuracy, accuracy_ci, trained, tested } = surrogate;
  return (
    `trained on ${Math.round(trained)} pictures, has an accuracy of ${formatRate(accuracy, 2)} ` +
    `on ${Math.round(tested)} held-out ones (95% interval ${formatInterval(accuracy_ci)}).` +
    (isAtChance(surrogate) ? ' That may be chance.' : '')
  );
}

/** A note names its attacks if the watermark has surrogates that fared differently. */
export function surrogateNotes(
  results: readonly { watermark: string; attack: string; surrogate?: SurrogateResult }[],
): string[] {
  const tests = results.flatMap(({ watermark, attack, surrogate }) =>
    surrogate ? [{ watermark, attack, text: describeTest(surrogate) }] : [],
  );
  const notes = tests.map(({ watermark, text }) => {
    const own = tests.filter((test) => test.watermark === watermark);
    const attacks = own.filter((test) => test.text === text).map(({ attack }) => attack);
    const under = attacks.length < own.length ? ` under ${formatList(attacks)}` : '';
    return `The surrogate detector of ${watermark}${under}, ${text}`;
  });
  return [...new Set(notes)];
}
