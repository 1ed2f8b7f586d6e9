<script lang="ts">
  import { countOf } from '../../core/formats/display.ts';
  import { mixedDevicesNote, mixedPrecisionNote } from '../../evaluation/runs/environment.ts';
  import { describeShards } from '../../evaluation/runs/shards.ts';
  import type { StoredRun } from '../../lab/stored-run.ts';
  import Icon from '../components/Icon.svelte';
  import Notice from '../components/Notice.svelte';
  import { runStore } from '../engine/background.ts';
  import { linkTo } from '../route.svelte.ts';
  import MissingShards from './MissingShards.svelte';

  const { run, count, listed }: { run: StoredRun; count: number; listed: boolean } = $props();
  let missing = $state.raw<number[]>();
  let showsLinks = $state(false);
  /** The terminal allows more shards than samples, and the empty ones do not count. */
  const needed = $derived(Math.min(count, run.samples));
  const mixtures = $derived(
    [mixedDevicesNote, mixedPrecisionNote].flatMap((note) => note(run.environment) ?? []),
  );

  $effect(() => {
    // The run may have been deleted meanwhile.
    runStore.missingShards(run.id).then(
      (found) => (missing = found),
      () => (missing = undefined),
    );
  });
</script>

{#if missing?.length}
  <div class="row spread wrap">
    <p>
      <strong>Missing: {describeShards(missing, count)}.</strong>
      With {needed - missing.length} of {needed} merged, this is not the whole run yet.
      {#if !listed}Drop the rest on <a href={linkTo('runs')}>the Runs page</a>.{/if}
    </p>
    <button onclick={() => (showsLinks = true)}>
      <Icon name="link" />{missing.length > 1 ? 'Get their links' : 'Get its link'}
    </button>
  </div>
  {#if showsLinks}<MissingShards
      {run}
      {missing}
      {count}
      onclose={() => (showsLinks = false)}
    />{/if}
{:else if missing}
  <p class="soft">Merged from {countOf(needed, 'shard')}. None is missing.</p>
{/if}
{#each mixtures as note (note)}<Notice>{note}</Notice>{/each}

<style>
  p {
    flex: 1 1 260px;
  }
</style>
