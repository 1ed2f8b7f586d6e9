<script lang="ts">
  import { formatChoices, formatInterval, formatRate } from '../../core/format.ts';
  import { attackTitle } from '../../evaluation/records.ts';
  import type { Report } from '../../evaluation/report/report.ts';
  import { seriesColour } from '../parts/theme.svelte.ts';
  import { attacksOf } from './labels.ts';

  let {
    report,
    name,
    chosen = $bindable(),
  }: { report: Report; name: string; chosen: string } = $props();
  const attacks = $derived(attacksOf(report.experiment));
</script>

<div class="scroll">
  <table aria-label={name}>
    <thead>
      <tr>
        <th scope="col">Watermark</th>
        {#each attacks as attack (attack)}
          <th scope="col">
            <button aria-pressed={chosen === attack} onclick={() => (chosen = attack)}>
              {attackTitle(attack)}
            </button>
          </th>
        {/each}
      </tr>
    </thead>
    <tbody>
      {#each report.experiment.watermarks as { label }, row (label)}
        {@const substitute = report.results.at(row * attacks.length)?.substitute}
        <tr>
          <th scope="row">
            <span class="swatch" style:background={seriesColour(row)}
            ></span>{label}{#if substitute}<small class="auc" title={substitute}>
                substitute
              </small>{/if}
          </th>
          {#each attacks as attack, column (attack)}
            {@const result = report.results.at(row * attacks.length + column)}
            <td
              style:--heat={result?.tpr ?? 0}
              class:forgery={result?.forgery}
              onclick={() => (chosen = attack)}
            >
              {#if result}
                {#if result.forgery}<small class="auc">Forgeries accepted</small>{/if}<strong>
                  {formatRate(result.tpr, 2)}
                </strong>
                <small title="95% interval">{formatInterval(result.tpr_ci)}</small>
                <small class="auc" title="95% interval {formatInterval(result.auc_ci)}">
                  AUC {formatRate(result.auc)}
                </small>
                {#if result.identification}
                  <small
                    class="auc"
                    title="The right key or message among {formatChoices(
                      result.identification.choices,
                    )}. 95% interval {formatInterval(result.identification.accuracy_ci)}"
                  >
                    Identified {formatRate(result.identification.accuracy, 2)}
                  </small>
                {/if}
              {:else}
                <strong class="soft">–</strong>
              {/if}
            </td>
          {/each}
        </tr>
      {/each}
    </tbody>
  </table>
</div>

<style>
  table {
    border-collapse: separate;
    border-spacing: 3px;
  }
  th,
  td {
    border: 0;
    padding: 0;
  }
  th:first-child {
    position: sticky;
    left: 0;
    width: 1%;
    padding-right: 14px;
    white-space: nowrap;
    background: var(--panel);
  }
  thead button {
    width: 100%;
    padding: 4px 8px;
    border: 0;
    border-bottom: 2px solid transparent;
    border-radius: 0;
    background: none;
    color: var(--soft);
    font-size: 12px;
  }
  thead [aria-pressed='true'] {
    border-color: var(--accent);
    color: var(--ink);
  }
  td {
    min-width: 118px;
    height: 58px;
    padding: 6px 10px;
    border-radius: 5px;
    text-align: center;
    cursor: pointer;
    background: color-mix(in oklab, var(--heat-high) calc(var(--heat) * 100%), var(--rail));
  }
  .forgery {
    --heat-high: light-dark(#f3c08a, #6e4413);
  }
  strong {
    font-size: 18px;
  }
  td small {
    color: var(--ink);
    font-size: 11px;
  }
  .auc {
    display: block;
  }
</style>
