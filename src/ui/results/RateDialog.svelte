<script lang="ts">
  import { messageOf } from '../../core/errors.ts';
  import {
    formatInterval,
    formatPercent,
    formatRate,
    formatValue,
  } from '../../core/formats/display.ts';
  import { observedAlarmsNote } from '../../evaluation/report/notes/rate-claims.ts';
  import type { Result } from '../../evaluation/report/results.ts';
  import { attackTitle } from '../../evaluation/runs/records.ts';
  import type { StoredRun } from '../../lab/stored-run.ts';
  import Dialog from '../components/Dialog.svelte';
  import Notice from '../components/Notice.svelte';
  import Term from '../components/Term.svelte';
  import { runStore } from '../engine/background.ts';
  import Cases from './Cases.svelte';

  const { run, result, onclose }: { run: StoredRun; result: Result; onclose: () => void } =
    $props();
  const id = $derived(run.id);
  const { watermark, attack, threshold, n_marked, n_unmarked, forgery } = $derived(result);
  const kind = $derived(forgery ? 'forged' : 'marked');
  const cases = $derived(runStore.scoreCases(id, watermark, attack));
  const { target_fpr, nominal } = $derived(result.threshold_fit);
  const target = $derived(formatPercent(target_fpr));

  function describe(score: number): string {
    // Then no one score divides the pictures that were found from the others.
    if (nominal || result.seeds) return formatValue(score);
    return `${formatValue(score)}: ${score >= threshold ? 'reaches' : 'is below'} the table's threshold`;
  }
</script>

<Dialog title="{watermark}: {attackTitle(attack)}" width="860px" {onclose}>
  <p>
    {Math.round(result.tpr * n_marked)} of {n_marked}
    {kind} pictures and {Math.round(result.fpr * n_unmarked)} of {n_unmarked} unmarked ones reach the
    table's
    <Term name="threshold" />, which is a
    {#if nominal}p-value of {target_fpr}{:else}<Term name="score" /> of {formatValue(
        threshold,
      )}{/if}. That is a <Term name="true positive rate" /> of {formatRate(result.tpr, 2)}, with a
    <Term name="95% interval" /> of {formatInterval(result.tpr_ci)}. The <Term name="AUC" /> is
    {formatRate(result.auc)} ({formatInterval(result.auc_ci)}).
  </p>
  <small>
    {#if nominal}{observedAlarmsNote([result])}{:else}
      The table's threshold is fitted to this run's unmarked pictures, with a target of {target} false
      positives.
    {/if}
    {#if result.seeds}These figures are means over {result.seeds.length} seeds.{/if}
    {#if !run.experiment.table}“Detected” on a single picture is the method's own verdict. It uses a
      fixed rule, so the two can differ.{/if}
  </small>
  {#if run.experiment.table}<small>These scores came in a table, so they have no pictures.</small>
  {:else}
    {#await cases then { marked, unmarked }}
      <Cases
        run={id}
        heading="The {kind} pictures with the {forgery ? 'highest' : 'lowest'} scores"
        cases={forgery ? marked.highest : marked.lowest}
        {describe}
      />
      {#if run.experiment.detection.negatives === 'natural'}
        <small>The unmarked pictures are the dataset's photos, which a run does not store.</small>
      {:else}
        <Cases
          run={id}
          heading="The unmarked pictures with the highest scores"
          cases={unmarked.highest}
          {describe}
        />
      {/if}
      {#if run.pictured}
        <small>
          This recording has compressed pictures of its first {run.pictured} samples only.
        </small>
      {/if}
    {:catch error}<Notice kind="error">{messageOf(error)}</Notice>{/await}
  {/if}
</Dialog>
