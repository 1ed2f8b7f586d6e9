<script lang="ts">
  import { scoreFigures } from '../../evaluation/report/figures/scores.ts';
  import { attackTitle } from '../../evaluation/runs/records.ts';
  import type { RunView } from '../../lab/background/run-view.ts';
  import FigureCard from '../components/FigureCard.svelte';
  import Term from '../components/Term.svelte';

  const { view, attack }: { view: RunView; attack: string } = $props();
  let logRoc = $state(false);
  const figures = $derived(scoreFigures(view.report, view.charts, attack, { logRoc }));
  const watermarks = $derived(
    view.charts.filter((chart) => chart.attack === attack).map(({ watermark }) => watermark),
  );
</script>

<div class="charts">
  {#if figures.length > 0}
    <FigureCard figure={figures[0]}>
      {#snippet heading()}
        <Term name="ROC curve">ROC</Term> <small>{attackTitle(attack)}</small>
      {/snippet}
      {#snippet controls()}
        <label class="row">
          <input type="checkbox" bind:checked={logRoc} /><small>Logarithmic axis</small>
        </label>
      {/snippet}
    </FigureCard>
  {/if}
  {#each watermarks as watermark, index (watermark)}
    <FigureCard figure={figures[index + 1]}>
      {#snippet heading()}{watermark} <Term name="score">scores</Term>{/snippet}
    </FigureCard>
  {/each}
</div>

<style>
  .charts {
    display: grid;
    grid-template-columns: repeat(auto-fill, minmax(min(290px, 100%), 1fr));
    gap: 12px;
  }
</style>
