<script lang="ts">
  import { countOf, formatPValue } from '../../core/formats/display.ts';
  import type { Comparison } from '../../evaluation/report/comparisons.ts';
  import type { Report } from '../../evaluation/report/report.ts';
  import { attackTitle } from '../../evaluation/runs/records.ts';

  const { report, attack }: { report: Report; attack: string } = $props();
  const pairs = $derived(report.comparisons.filter((each) => each.attack === attack));
  const real = $derived(pairs.filter(({ p_adjusted }) => p_adjusted < 0.05));
  const unsure = $derived(
    pairs.filter(({ p_adjusted, difference }) => p_adjusted >= 0.05 && difference !== 0),
  );

  function sentence({ first, second, difference, p_adjusted, samples_needed }: Comparison): string {
    const [ahead, behind] = difference > 0 ? [first, second] : [second, first];
    const lead = `${ahead} leads ${behind} by ${Math.abs(difference).toFixed(2)}`;
    const p = `p ${formatPValue(p_adjusted)}`;
    return p_adjusted < 0.05
      ? `${lead}, which is more than chance (${p}).`
      : `${lead}, which may be chance (${p}). That claim needs about ${countOf(samples_needed ?? 0, 'sample')}.`;
  }
</script>

{#if pairs.length > 0 && real.length + unsure.length === 0}
  <small>{attackTitle(attack)}: the watermarks are detected equally often.</small>
{:else if pairs.length === 1}
  <small>{attackTitle(attack)}: {sentence(pairs[0])}</small>
{:else if pairs.length > 1}<details open={pairs.length <= 3}>
    <summary>
      {attackTitle(attack)}: {real.length} of {countOf(pairs.length, 'pair')} of watermarks differ, by
      a paired test
    </summary>
    <ul class="notes">
      {#each [...real, ...unsure] as pair (pair)}<li>{sentence(pair)}</li>{/each}
    </ul>
  </details>
{/if}
