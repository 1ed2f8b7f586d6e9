<script lang="ts">
  import type { Chart } from 'chart.js';
  import type { Plot } from '../../evaluation/report/figures/figure.ts';
  import { canvasTheme, seriesColour } from './theme.svelte.ts';
  import { whenNear } from './when-near.ts';

  const { plot }: { plot: Plot } = $props();
  let canvas: HTMLCanvasElement;
  let library = $state.raw<typeof import('./chart-library.ts')>();
  let chart: Chart<'scatter' | 'bar'> | undefined;

  let failed = $state(false);

  async function load(): Promise<void> {
    library = await import('./chart-library.ts').catch(() => undefined);
    failed = !library;
  }

  $effect(() => {
    if (!library) return;
    const config = library.chartConfig(plot, { ...canvasTheme(), colourAt: seriesColour });
    if (chart) Object.assign(chart, { data: config.data, options: config.options }).update();
    else chart = new library.Chart(canvas, config);
  });
  $effect(() => () => chart?.destroy());
</script>

<div role="img" aria-label={plot.description} {@attach whenNear(load)}>
  {#if failed}<small>This chart could not be loaded. Check the connection, and reload.</small>{/if}
  <canvas bind:this={canvas}></canvas>
</div>

<style>
  div {
    position: relative;
    height: 210px;
  }
</style>
