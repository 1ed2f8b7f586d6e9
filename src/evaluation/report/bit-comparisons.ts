/** Whether one watermark's bits are read better than another's, picture by picture. */

import { mean } from '../../core/math/numbers.ts';
import type { SampleRecord } from '../runs/records.ts';
import { type Comparison, holm, mcNemar } from './comparisons.ts';
import type { Group, SampleId } from './groups.ts';

export const BIT_COMPARISON_METHOD =
  "Bit accuracies are compared by the sign test on the pictures that two watermarks share, with Holm's correction within each attack.";

export type BitComparison = Pick<
  Comparison,
  'attack' | 'first' | 'second' | 'n_shared' | 'difference' | 'p_value' | 'p_adjusted'
>;

/** The bit accuracy of each prompt or file, as a mean over its seeds. Empty if the method reads no bits. */
function accuracies(
  { marked, samples }: Group,
  pictureOf: (sample: SampleId) => SampleId,
): Map<SampleId, number> {
  const all = new Map<SampleId, number[]>();
  marked.forEach(({ detection: { bit_acc } }, place) => {
    const picture = pictureOf(samples.marked[place]);
    if (typeof bit_acc === 'number') all.set(picture, [...(all.get(picture) ?? []), bit_acc]);
  });
  return new Map([...all].map(([picture, values]) => [picture, mean(values)]));
}

function signTest(
  first: Map<SampleId, number>,
  second: Map<SampleId, number>,
): Pick<BitComparison, 'n_shared' | 'difference' | 'p_value'> {
  const leads = [...first].flatMap(([picture, own]) =>
    second.has(picture) ? own - Number(second.get(picture)) : [],
  );
  const wins = leads.filter((lead) => lead > 1e-12).length;
  const losses = leads.filter((lead) => lead < -1e-12).length;
  const difference = leads.length > 0 ? mean(leads) : 0;
  // Tables rank by the mean, so a lead in most pictures counts only if the mean agrees.
  const agrees = Math.sign(wins - losses) === Math.sign(difference);
  return { n_shared: leads.length, difference, p_value: agrees ? mcNemar(wins, losses) : 1 };
}

export function compareBitAccuracies(
  groups: readonly Group[],
  records: readonly SampleRecord[],
): BitComparison[] {
  const withBits = groups.filter(({ marked }) => typeof marked[0].detection.bit_acc === 'number');
  if (withBits.length < 2) return [];
  const pictures = new Map<SampleId, number | undefined>(
    records.map(({ sample, repeat }) => [sample, repeat?.sample]),
  );
  return [...new Set(withBits.map(({ attack }) => attack))].flatMap((attack) => {
    const rivals = withBits
      .filter((group) => group.attack === attack)
      .map((group) => ({
        label: group.watermark,
        own: accuracies(group, (sample) => pictures.get(sample) ?? sample),
      }));
    const pairs = rivals.flatMap((a, index) =>
      rivals
        .slice(index + 1)
        .map((b) => ({ attack, first: a.label, second: b.label, ...signTest(a.own, b.own) })),
    );
    const adjusted = holm(pairs.map(({ p_value }) => p_value));
    return pairs.map((pair, index) => ({ ...pair, p_adjusted: adjusted[index] }));
  });
}
