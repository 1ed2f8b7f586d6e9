<script lang="ts">
  import type { Snippet } from 'svelte';
  import type { Figure } from '../../evaluation/report/figures/figure.ts';
  import Chart from './Chart.svelte';
  import Drawing from './Drawing.svelte';
  import Legend from './Legend.svelte';
  import Notes from './Notes.svelte';
  import SaveFigure from './SaveFigure.svelte';

  interface Props {
    figure: Figure;
    /** Stands in for the figure's title. */
    heading?: Snippet;
    controls?: Snippet;
  }
  const { figure, heading, controls }: Props = $props();
  /** chart.js draws the plots that have one pair of axes. */
  const plot = $derived(figure.kind === 'plot' && !figure.panels ? figure : undefined);
</script>

<figure class="card" class:wide={figure.kind === 'plot' && figure.panels}>
  <figcaption class="row spread">
    <h3>
      {#if heading}{@render heading()}{:else}{figure.title}{/if}
    </h3>
    <SaveFigure {figure} />
  </figcaption>
  {#if plot}
    <Chart {plot} />
    <Legend series={plot.series} />
  {:else}<Drawing {figure} />{/if}
  {@render controls?.()}
  <Notes notes={figure.notes} />
</figure>

<style>
  figure {
    display: flex;
    flex-direction: column;
    gap: 6px;
    min-width: 0;
    padding: 12px 14px 10px;
  }
  .wide {
    grid-column: 1 / -1;
  }
  figcaption {
    align-items: baseline;
    overflow-wrap: anywhere;
  }
</style>
