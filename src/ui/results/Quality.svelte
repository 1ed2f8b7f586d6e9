<script lang="ts">
  import { formatValue } from '../../core/formats/display.ts';
  import type { Report } from '../../evaluation/report/report.ts';
  import type { MetricInfo } from '../../lab/background/experiment-service.ts';
  import Scroller from '../components/Scroller.svelte';
  import { seriesColour } from '../components/theme.svelte.ts';

  const { report, metrics }: { report: Report; metrics: MetricInfo[] } = $props();
  const chosen = $derived(metrics.filter(({ name }) => report.experiment.metrics.includes(name)));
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
      {#each chosen as { name, title, higherIsBetter, unit, kind } (name)}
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
                {show(rows.at(index)?.marked, unit)}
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
