<script lang="ts">
  import { formatValue } from '../../core/formats/display.ts';
  import type { Report } from '../../evaluation/report/report.ts';
  import type { MetricInfo } from '../../lab/background/experiment-service.ts';
  import { recordedMetrics } from '../own/recorded-metrics.ts';
  import Scroller from '../components/Scroller.svelte';
  import { seriesColour } from '../components/theme.svelte.ts';
  import QualityDialog from './QualityDialog.svelte';

  const { run, report, metrics }: { run: string; report: Report; metrics: MetricInfo[] } = $props();
  let opened = $state.raw<{ watermark: string; metric: MetricInfo }>();
  const chosen = $derived(
    [...metrics, ...recordedMetrics(report.experiment)].filter(({ name }) =>
      report.experiment.metrics.includes(name),
    ),
  );
  const labels = $derived(report.experiment.watermarks.map(({ label }) => label));
  const show = (value: number | null | undefined, unit: string): string =>
    typeof value === 'number' ? `${formatValue(value)} ${unit}` : '–';
</script>

<Scroller label="Quality">
  <table aria-label="Quality">
    <thead>
      <tr>
        <th scope="col">Metric</th>
        {#each labels as label, index (label)}<th scope="col" class="number">
            <span class="swatch" style:background={seriesColour(index)}></span>{label}
          </th>{/each}
        <th scope="col" class="number">Unmarked</th>
      </tr>
    </thead>
    <tbody>
      {#each chosen as metric (metric.name)}
        {@const { name, title, higherIsBetter, unit, kind } = metric}
        {@const rows = report.quality.filter(({ metric }) => metric === name)}
        {@const reason = rows.find((row) => row.reason)?.reason}
        {@const n = rows.at(0)?.n ?? 0}
        <tr>
          <th scope="row" title="{title}. {higherIsBetter ? 'Higher' : 'Lower'} is better.">
            {name}&nbsp;{higherIsBetter ? '↑' : '↓'}
            {#if n > 0 && (kind === 'group' || reason)}<small>n&nbsp;=&nbsp;{n}</small>{/if}
          </th>
          {#if reason && rows.every(({ marked }) => marked === null)}
            <td colspan={labels.length + 1}><small>{reason}</small></td>
          {:else}
            {#each labels as label, index (label)}<td class="number" title={reason}>
                <button class="link" onclick={() => (opened = { watermark: label, metric })}>
                  {show(rows.at(index)?.marked, unit)}
                </button>
              </td>{/each}
            <td class="number soft">
              {kind === 'compared' ? 'reference' : show(rows.at(0)?.unmarked, unit)}
            </td>
          {/if}
        </tr>
      {/each}
    </tbody>
  </table>
</Scroller>
<small>Choose a number to see what it measures, and the pictures behind it.</small>
{#if opened}<QualityDialog {run} {...opened} onclose={() => (opened = undefined)} />{/if}

<style>
  .link {
    font: inherit;
  }
</style>
