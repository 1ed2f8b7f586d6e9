<script lang="ts">
  import { formatValue } from '../../core/format.ts';
  import type { Report } from '../../evaluation/report/report.ts';
  import type { MetricInfo } from '../../lab/desk.ts';
  import { seriesColour } from '../parts/theme.svelte.ts';

  const { report, metrics }: { report: Report; metrics: MetricInfo[] } = $props();
  const columns = $derived(metrics.filter(({ name }) => report.experiment.metrics.includes(name)));
</script>

<div class="scroll">
  <table aria-label="Quality">
    <thead>
      <tr>
        <th scope="col">Watermark</th>
        {#each columns as { name, title, higherIsBetter } (name)}
          <th
            scope="col"
            class="number"
            title="{title}. {higherIsBetter ? 'Higher' : 'Lower'} is better."
          >
            {name}
            {higherIsBetter ? '↑' : '↓'}
          </th>
        {/each}
      </tr>
    </thead>
    <tbody>
      {#each report.experiment.watermarks as { label }, row (label)}
        <tr>
          <th scope="row">
            <span class="swatch" style:background={seriesColour(row)}></span>{label}
          </th>
          {#each columns as { name, unit } (name)}
            {@const found = report.quality.find(
              ({ watermark, metric }) => watermark === label && metric === name,
            )}
            <td class="number">
              {#if found && found.marked !== null}{formatValue(found.marked)} {unit}{:else}<small>
                  {found?.reason ?? '–'}
                </small>{/if}
            </td>
          {/each}
        </tr>
      {/each}
    </tbody>
  </table>
</div>
