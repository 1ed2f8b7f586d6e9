<script lang="ts">
  import type { Snippet } from 'svelte';
  import type { Figure } from '../../evaluation/report/figures/figure.ts';
  import Chart from './Chart.svelte';
  import Drawing from './Drawing.svelte';
  import Legend from './Legend.svelte';
  import Notes from './Notes.svelte';
  import Notice from './Notice.svelte';
  import SaveFigure from './SaveFigure.svelte';

  interface Props {
    figure: Figure;
    /** Stands in for the figure's title. */
    heading?: Snippet;
    controls?: Snippet;
  }
  const { figure, heading, controls }: Props = $props();
  let message = $state('');
  /** chart.js draws the plots that have one pair of axes. */
  const plot = $derived(figure.kind === 'plot' && !figure.panels ? figure : undefined);
</script>

<figure class="card" class:wide={figure.kind === 'plot' && figure.panels}>
  <figcaption class="row spread wrap">
    <h3>
      {#if heading}{@render heading()}{:else}{figure.title}{/if}
    </h3>
    <SaveFigure {figure} onmessage={(text) => (message = text)} />
  </figcaption>
  {#if message}<Notice>{message}</Notice>{/if}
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
    row-gap: 0;
    overflow-wrap: anywhere;
  }
</style>
