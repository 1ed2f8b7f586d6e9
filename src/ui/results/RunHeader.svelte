<script lang="ts">
  import { countOf, formatDuration } from '../../core/formats/display.ts';
  import { sourceTitle } from '../../evaluation/report/titles.ts';
  import { describeRuntime } from '../../evaluation/runs/environment.ts';
  import type { StoredRun } from '../../lab/stored-run.ts';
  import Icon from '../components/Icon.svelte';
  import Notice from '../components/Notice.svelte';
  import RenameButton from '../components/RenameButton.svelte';
  import { jobManager } from '../engine/job-manager.svelte.ts';
  import type { Job } from '../engine/job.svelte.ts';
  import { locateProblem } from '../setup/problem.ts';
  import Share from '../setup/Share.svelte';
  import ExportMenu from './ExportMenu.svelte';
  import { runTitle, shardTitle, sizeOf, stateTitle } from './labels.ts';

  interface Props {
    run: StoredRun;
    job?: Job;
    /** Whether the run is what the page is about. */
    isMain: boolean;
    onrename: (name: string | undefined) => void;
    onuse?: (run: StoredRun) => void;
  }
  const { run, job, isMain, onrename, onuse }: Props = $props();
  const isRunnable = $derived(!run.experiment.table && !run.experiment.plugins);
  const isSplit = $derived(Boolean(shardTitle(run) ?? run.shard_count));
  const state = $derived(job?.state ?? run.state);
  const share = $derived(
    job && job.state !== 'loading' ? job.share : run.samplesDone / sizeOf(run),
  );
  const facts = $derived(
    [
      shardTitle(run),
      `${run.samplesDone.toLocaleString('en')} of ${countOf(sizeOf(run), 'sample')}`,
      job?.task && `${job.task.name}, ${Math.floor(100 * job.task.share)}%`,
      state === 'running' && job?.secondsLeft
        ? `about ${formatDuration(job.secondsLeft)} left`
        : !run.origin && formatDuration(job?.seconds ?? run.seconds),
      sourceTitle(run.experiment),
      describeRuntime(run.environment),
    ].filter(Boolean),
  );
</script>

<header class="stack">
  <div class="row spread wrap">
    <div class="title">
      <div class="row wrap">
        <svelte:element this={isMain ? 'h1' : 'h2'} class="name">
          {runTitle(run)}
        </svelte:element>
        <span class="state {state}" role="status">
          {stateTitle(run, job?.state)}
        </span>
        {#if run.origin !== 'recorded'}<RenameButton
            name={run.name}
            placeholder={runTitle({ experiment: run.experiment })}
            {onrename}
          />{/if}
      </div>
      <small>{facts.join(' · ')}</small>
    </div>
    <div class="row wrap">
      {#if job}
        <button
          disabled={state !== 'running' && state !== 'paused'}
          title={state === 'loading' ? 'A run can pause once it has loaded.' : undefined}
          onclick={() => job.setPaused(state === 'running')}
        >
          {#if state === 'paused'}<Icon name="play" />Resume{:else}<Icon name="pause" />Pause{/if}
        </button>
        <button onclick={() => job.cancel()}><Icon name="close" />Cancel</button>
      {:else}
        {#if state !== 'done' && isRunnable}
          <button
            disabled={Boolean(jobManager.job)}
            title={jobManager.job && 'Another run is under way.'}
            onclick={() => jobManager.resume(run)}
          >
            <Icon name="play" />Continue
          </button>
        {/if}
        {#if isRunnable && onuse}<button onclick={() => onuse(run)}>
            Use these settings
          </button>{/if}
      {/if}
      {#if isMain && isRunnable}<Share
          content={() => ({
            experiment: { ...run.experiment },
            picturesIdentity: run.environment.pictures_identity,
          })}
        />{/if}
      <ExportMenu id={run.id} runnable={!run.experiment.table} />
    </div>
  </div>
  {#if state !== 'done'}<progress value={share} aria-label="Progress of the run"></progress>{/if}
  {#if isSplit}
    {#await import('../shards/ShardStatus.svelte') then { default: ShardStatus }}
      <ShardStatus {run} />
    {/await}
  {/if}
  {#if run.error && !job}<Notice kind="error">
      {locateProblem(run.error).summary} Finished work is kept.
    </Notice>{/if}
  {#each jobManager.last?.id === run.id ? jobManager.last.failures : [] as failure (failure)}<Notice>
      {failure}
    </Notice>{/each}
  {#if job && job.restarts > 0}
    <Notice>
      The GPU or a worker failed and was restarted {countOf(job.restarts, 'time')}. No result is
      affected.
    </Notice>
  {/if}
</header>

<style>
  .name {
    font-size: 20px;
    overflow-wrap: anywhere;
    letter-spacing: -0.015em;
  }
  .title {
    min-width: 0;
  }
</style>
