<script lang="ts">
  import type { Chart, ChartConfiguration } from 'chart.js';
  import { canvasTheme } from './theme.svelte.ts';
  import { whenNear } from './when-near.ts';

  const {
    config,
    description,
  }: { config: ChartConfiguration<'scatter' | 'bar'>; description: string } = $props();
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
    const { text, grid } = canvasTheme();
    const axes = Object.entries(config.options?.scales ?? {}).map(([name, axis]) => [
      name,
      {
        ...axis,
        grid: { ...axis?.grid, color: grid },
        border: { color: grid },
        ticks: { ...axis?.ticks, color: text },
        title: { ...axis?.title, color: text },
      },
    ]);
    const options = { ...config.options, scales: Object.fromEntries(axes) as object };
    if (chart) Object.assign(chart, { data: config.data, options }).update();
    else chart = new library.Chart(canvas, { ...config, options });
  });
  $effect(() => () => chart?.destroy());
</script>

<div role="img" aria-label={description} {@attach whenNear(load)}>
  {#if failed}<small>This chart could not be loaded. Check the connection, and reload.</small>{/if}
  <canvas bind:this={canvas}></canvas>
</div>

<style>
  div {
    position: relative;
    height: 210px;
  }
</style>
