<script lang="ts">
  import { proxy } from 'comlink';
  import { CancelledError, messageOf } from '../../core/errors.ts';
  import { countOf } from '../../core/formats/display.ts';
  import type { OnProgress } from '../../core/progress.ts';
  import type { Shard } from '../../evaluation/runs/run.ts';
  import { formatShard } from '../../evaluation/runs/shards.ts';
  import { shardName } from '../../lab/shard-link.ts';
  import type { StoredRun } from '../../lab/stored-run.ts';
  import { download } from '../components/download.ts';
  import Icon from '../components/Icon.svelte';
  import Meter from '../components/Meter.svelte';
  import Notice from '../components/Notice.svelte';
  import { runTransfer } from '../engine/background.ts';
  import { sizeOf } from '../results/labels.ts';
  import { route } from '../route.svelte.ts';

  const { run, shard }: { run: StoredRun; shard: Shard } = $props();
  let withPictures = $state(true);
  let busy = $state<{ label: string; share?: number }>();
  let notes = $state<string[]>([]);
  let error = $state<string>();
  const size = $derived(
    `${sizeOf(run).toLocaleString('en')} of the run's ${countOf(run.samples, 'sample')}`,
  );

  async function attempt(
    label: string,
    work: (report: OnProgress) => Promise<void>,
  ): Promise<void> {
    busy = { label };
    error = undefined;
    try {
      await work(
        proxy((share: number) => {
          busy &&= { label, share };
        }),
      );
    } catch (cause) {
      if (!(cause instanceof CancelledError)) error = messageOf(cause);
    }
    busy = undefined;
  }

  async function save(report: OnProgress): Promise<void> {
    const made = await runTransfer.export(run.id, 'run.zip', report, {
      withoutPictures: !withPictures,
    });
    // The identity keeps the files of two experiments apart in one folder of downloads.
    download(made.file, `run-${run.identity?.slice(0, 8)}-${shardName(shard)}.zip`);
    notes = made.notes;
  }

  async function merge(report: OnProgress): Promise<void> {
    await runTransfer.mergeShard(run.id, report).then((id) => route.go('lab', id));
  }
</script>

{#if run.state !== 'done'}
  <p>
    Shard {formatShard(shard)} computes {size}. When it has finished, you can save its file here. It
    is saved in this browser as it goes, so you may stop and come back to its link.
  </p>
{:else}
  <p>
    <strong>Shard {formatShard(shard)} is finished.</strong> Save its file, and send that to whoever
    gave you the link. Its results cover only {size}.
  </p>
  {#if busy}<Meter {...busy} oncancel={() => runTransfer.cancel()} />
  {:else}
    <div class="row wrap">
      <button class="primary" onclick={() => attempt('Packing', save)}>
        <Icon name="save" />Save the shard's file
      </button>
      <label class="row">
        <input type="checkbox" bind:checked={withPictures} />With its pictures
      </label>
      <button class="quiet" onclick={() => attempt('Merging', merge)}>Merge in this browser</button>
    </div>
  {/if}
  {#each notes as note (note)}<Notice>{note}</Notice>{/each}
  {#if error}<Notice kind="error">{error}</Notice>{/if}
{/if}

<style>
  @media (width >= 820px) {
    .quiet {
      margin-left: auto;
    }
  }
</style>
