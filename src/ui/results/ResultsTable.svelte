<script lang="ts">
  import {
    formatChoices,
    formatInterval,
    formatRate,
    formatValue,
  } from '../../core/formats/display.ts';
  import { meanAttackCost } from '../../evaluation/report/attack-cost.ts';
  import { isAtChance } from '../../evaluation/report/notes/surrogate-notes.ts';
  import type { Report } from '../../evaluation/report/report.ts';
  import type { Result } from '../../evaluation/report/results.ts';
  import { attackTitle } from '../../evaluation/runs/records.ts';
  import Term from '../components/Term.svelte';
  import { seriesColour } from '../components/theme.svelte.ts';
  import { attacksOf } from './labels.ts';

  interface Props {
    report: Report;
    name: string;
    /** The attack that the charts show. */
    chosen: string;
    onopen: (result: Result) => void;
  }
  let { report, name, chosen = $bindable(), onopen }: Props = $props();
  const attacks = $derived(
    report.experiment.table
      ? [...new Set(report.results.map(({ attack }) => attack))]
      : attacksOf(report.experiment),
  );

  function open(result: Result): void {
    chosen = result.attack;
    onopen(result);
  }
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
        {@const own = report.results.filter(({ watermark }) => watermark === label)}
        {@const { substitute, score_name, score_published } = own.at(0) ?? {}}
        {@const psnr = report.leaderboard.rows.find(({ watermark }) => watermark === label)?.psnr}
        <tr>
          <th scope="row">
            <span class="swatch" style:background={seriesColour(row)}
            ></span>{label}{#if substitute}<small class="auc" title={substitute}>
                <Term name="substitute" />
              </small>{/if}
            {#if score_name}<small class="score">
                {score_name}{#if score_published === false}, not the <Term
                    name="published score"
                  />{/if}
              </small>{/if}
            {#if psnr !== undefined}<small class="score">
                Mark's PSNR {formatValue(psnr)} dB
              </small>{/if}
          </th>
          {#each attacks as attack (attack)}
            {@const result = own.find((each) => each.attack === attack)}
            <td style:--heat={result?.tpr ?? 0} class:forgery={result?.forgery}>
              {#if result}<button onclick={() => open(result)}>
                  <small class="attack">{attackTitle(attack)}</small>
                  {#if result.forgery}<small class="auc">Forgeries accepted</small>{/if}<strong>
                    {formatRate(result.tpr, 2)}
                  </strong>
                  {#if result.sd}<small title="The standard deviation between seeds">
                      ± {formatRate(result.sd.tpr, 2)}
                    </small>{/if}
                  <small
                    class:auc={result.sd}
                    title="95% interval. The threshold's true false positive rate is {formatInterval(
                      result.fpr_ci,
                      3,
                    )}."
                  >
                    {formatInterval(result.tpr_ci)}
                  </small>
                  <small class="auc" title="95% interval {formatInterval(result.auc_ci)}">
                    AUC {formatRate(result.auc)}
                  </small>
                  {#if result.bit_accuracy !== undefined && result.bit_accuracy_ci}
                    <small
                      class="auc"
                      title="Bit accuracy. 95% interval {formatInterval(result.bit_accuracy_ci)}"
                    >
                      Bits {formatRate(result.bit_accuracy)}
                    </small>
                  {/if}
                  {#if result.surrogate}
                    {@const { accuracy, accuracy_ci } = result.surrogate}
                    <small
                      class="auc"
                      title="Accuracy on held-out pictures. 95% interval {formatInterval(
                        accuracy_ci,
                      )}"
                    >
                      Surrogate {isAtChance(result.surrogate)
                        ? 'at chance'
                        : formatRate(accuracy, 2)}
                    </small>
                  {/if}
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
                </button>
              {:else}
                <strong class="soft">–</strong>
              {/if}
            </td>
          {/each}
        </tr>
      {/each}
    </tbody>
    {#if report.results.some(({ cost }) => cost)}
      <tfoot>
        <tr>
          <th scope="row">Cost of the attack</th>
          {#each attacks as attack (attack)}
            {@const cost = meanAttackCost(report.results.filter((each) => each.attack === attack))}
            <td>
              <small class="attack">{attackTitle(attack)}</small>
              {#each Object.entries(cost ?? {}) as [metric, value] (metric)}
                <small class="auc">
                  {metric}
                  {formatValue(value)}{metric === 'PSNR' ? ' dB' : ''}
                </small>
              {:else}–{/each}
            </td>
          {/each}
        </tr>
      </tfoot>
    {/if}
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
    z-index: 1;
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
    border-radius: 5px;
    text-align: center;
    background: color-mix(in oklab, var(--heat-high) calc(var(--heat) * 100%), var(--rail));
  }
  td button {
    display: block;
    width: 100%;
    min-height: 58px;
    padding: 6px 10px;
    border-color: transparent;
    border-radius: 5px;
    background: none;
    font: inherit;
  }
  td button:focus-visible {
    outline-offset: -2px;
  }
  tfoot td {
    height: auto;
    padding: 4px 2px;
    background: none;
    overflow-wrap: anywhere;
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
  .score {
    display: block;
    width: max-content;
    max-width: min(150px, 28vw);
    font-size: 11px;
    line-height: 1.25;
    white-space: normal;
  }
  .auc {
    display: block;
  }
  td .attack {
    display: none;
  }
  /* A phone has room for three columns, so each row wraps and each cell names its attack. */
  @media (width < 560px) {
    tr {
      display: grid;
      grid-template-columns: repeat(3, minmax(0, 1fr));
      gap: 3px;
    }
    thead th:first-child {
      position: absolute;
      opacity: 0;
      pointer-events: none;
    }
    tbody th:first-child,
    tfoot th:first-child {
      position: static;
      grid-column: 1 / -1;
      width: auto;
      padding: 8px 0 0;
      white-space: normal;
    }
    td {
      min-width: 0;
      height: auto;
    }
    td button,
    thead button {
      height: 100%;
      padding: 4px 2px;
      white-space: normal;
      overflow-wrap: anywhere;
    }
    td strong,
    td .attack {
      display: block;
      line-height: 1.2;
    }
    .attack {
      font-weight: 600;
    }
    .score {
      width: auto;
      max-width: none;
    }
  }
</style>
