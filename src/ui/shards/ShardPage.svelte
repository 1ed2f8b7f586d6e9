<script lang="ts">
  import type { Shard } from '../../evaluation/runs/run.ts';
  import type { MethodCatalogue } from '../../lab/background/experiment-service.ts';
  import { shardRunId } from '../../lab/shard-link.ts';
  import Meter from '../components/Meter.svelte';
  import Notice from '../components/Notice.svelte';
  import { runStore } from '../engine/background.ts';
  import { jobManager } from '../engine/job-manager.svelte.ts';
  import RunPanel from '../results/RunPanel.svelte';
  import type { OpenedLink } from '../state/workspace.ts';
  import ShardStart from './ShardStart.svelte';

  interface Props {
    methodCatalogue: MethodCatalogue;
    /** That of the whole experiment. */
    link: OpenedLink;
    shard: Shard;
  }
  const { methodCatalogue, link, shard }: Props = $props();
  const id = $derived(shardRunId(link.text, shard));
  const job = $derived(jobManager.job?.id === id ? jobManager.job : undefined);
  let isStored = $state<boolean>();

  async function look(): Promise<boolean> {
    isStored = (await runStore.find(id)) !== undefined;
    return isStored;
  }

  async function start(experiment: { model: string }): Promise<void> {
    // Another tab may have begun this shard since the page was opened.
    if (!(await look())) await jobManager.startShard(id, experiment, shard);
    await look();
  }

  $effect(() => {
    void job?.revision;
    if (!isStored) void look();
  });
</script>

<main>
  <div class="page" class:narrow={!isStored}>
    {#if isStored}
      {#if jobManager.error}<Notice kind="error">{jobManager.error}</Notice>{/if}
      <RunPanel {id} {methodCatalogue} place="lab" />
    {:else if isStored === false}
      <ShardStart {methodCatalogue} {link} {shard} starting={Boolean(job)} onrun={start} />
      {#if job}<Meter
          label={job.preparing?.task ?? 'Starting'}
          share={job.preparing?.share}
          oncancel={() => job.cancel()}
        />{/if}
    {/if}
  </div>
</main>
