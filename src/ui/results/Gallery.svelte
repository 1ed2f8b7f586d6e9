<script lang="ts">
  import { runsOnClips } from '../../evaluation/experiment/runs-on-clips.ts';
  import { CLEAN, type SampleRecord, sampleTitle } from '../../evaluation/runs/records.ts';
  import { samplesOfShard } from '../../evaluation/runs/scheduler.ts';
  import type { StoredRun } from '../../lab/stored-run.ts';
  import Icon from '../components/Icon.svelte';
  import { runStore } from '../engine/background.ts';
  import type { Job } from '../engine/job.svelte.ts';
  import Picture from './Picture.svelte';
  import SampleDialog from './SampleDialog.svelte';

  const PAGE = 12;
  const { run, job, attack }: { run: StoredRun; job?: Job; attack: string } = $props();
  let first = $state(0);
  let records = $state.raw<SampleRecord[]>([]);
  let opened = $state.raw<SampleRecord>();
  /** The samples that a merge has so far. */
  let merged = $state.raw<number[]>();
  const all = $derived(merged ?? samplesOfShard(run.samples, run.shard));
  const total = $derived(run.pictured ?? all.length);
  const last = $derived(Math.min(total, first + PAGE) - 1);
  const samples = $derived(all.slice(first, last + 1));
  /** Three watermarks fit beside the unmarked picture. Of more, the first two are shown. */
  const shown = $derived(run.experiment.watermarks.length === 3 ? 4 : 3);
  const columns = $derived(
    ['Unmarked', ...run.experiment.watermarks.map(({ label }) => label)].slice(0, shown),
  );

  type Card = Pick<SampleRecord, 'sample' | 'prompt' | 'file' | 'skipped' | 'pictures'>;
  /** Keep showing a finished sample until its record has loaded, so that its card does not flicker. */
  const seen: Partial<Record<number, Card>> = {};
  const cards = $derived.by(() => {
    for (const card of [...(job?.inFlight.values() ?? []), ...records]) seen[card.sample] = card;
    // While the run goes on, the samples to come have their places already.
    return samples.flatMap(
      (sample): Card | [] =>
        seen[sample] ?? (job ? { sample, prompt: 'Waiting', pictures: [] } : []),
    );
  });

  $effect(() => {
    if (run.shard_count) void runStore.finishedSamples(run.id).then((found) => (merged = found));
  });

  $effect(() => {
    let current = true;
    // Cards that have scrolled off are dropped, so that memory stays flat.
    for (const sample of Object.keys(seen).map(Number))
      if (!samples.includes(sample)) Reflect.deleteProperty(seen, sample);
    void runStore.samples(run.id, samples.at(0) ?? 0, samples.at(-1) ?? 0).then((found) => {
      if (current) records = found;
    });
    return () => (current = false);
  });
</script>

<section class="stack" aria-label="Gallery">
  <div class="row spread">
    <h2>
      {runsOnClips(run.experiment) ? 'Clips' : 'Pictures'}
      <small>
        {columns.join(' · ')}{run.pictured ? ` · compressed copies of the first ${total}` : ''}
      </small>
    </h2>
    {#if total > PAGE}
      <div class="row">
        <small>{first}–{last} of {all.length.toLocaleString('en')}</small>
        <button
          class="icon"
          aria-label="Earlier samples"
          disabled={first === 0}
          onclick={() => (first -= PAGE)}
        >
          <Icon name="left" />
        </button>
        <button
          class="icon"
          aria-label="Later samples"
          disabled={last >= Math.min(all.length - 1, run.samplesDone)}
          onclick={() => (first += PAGE)}
        >
          <Icon name="right" />
        </button>
      </div>
    {/if}
  </div>
  <div class="cards" style:--columns={columns.length}>
    {#each cards as card (card.sample)}
      {@const { sample, pictures, skipped } = card}
      {@const title = sampleTitle(card)}
      {@const record = records.find((each) => each.sample === sample)}
      <button
        class="card"
        disabled={!record || skipped !== undefined}
        aria-label="Sample {sample}: {title}"
        onclick={() => (opened = record)}
      >
        {#each columns as column, index (index)}
          <Picture
            run={run.id}
            request={pictures[index] ? { key: pictures[index], sample, attack: CLEAN } : undefined}
            alt="{column}: {title}"
          />
        {/each}
        <small><span class="tag">{sample}</span> {title}{skipped ? ' (left out)' : ''}</small>
      </button>
    {/each}
  </div>
</section>

{#if opened}<SampleDialog
    {run}
    record={opened}
    firstAttack={attack}
    onclose={() => (opened = undefined)}
  />{/if}

<style>
  .cards {
    display: grid;
    grid-template-columns: repeat(auto-fill, minmax(min(290px, 100%), 1fr));
    gap: 12px;
  }
  .cards button {
    display: grid;
    grid-template-columns: repeat(var(--columns), minmax(0, 1fr));
    gap: 4px;
    padding: 6px;
    opacity: 1;
    font-weight: 400;
  }
  .cards small {
    grid-column: 1 / -1;
    padding: 2px 2px 0;
    overflow: hidden;
    text-align: left;
    text-overflow: ellipsis;
  }
</style>
