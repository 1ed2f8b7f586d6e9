<script lang="ts">
  import type { Snippet } from 'svelte';
  import type { FileQueue } from '../engine/file-queue.svelte.ts';
  import Meter from './Meter.svelte';
  import Notice from './Notice.svelte';

  interface Props {
    queue: FileQueue<unknown>;
    /** The queue's error, unless it stands beside a field. */
    error?: string;
    /** False while the work waits for something else. */
    canContinue?: boolean;
    /** Further actions on the finished list. */
    children?: Snippet;
  }
  const { queue, error, canContinue = true, children }: Props = $props();
  const { workerTask } = $derived(queue);
  const total = $derived(queue.rows.length);
  const done = $derived(total - queue.waiting.length);
</script>

{#if workerTask.busy}
  <Meter
    label={workerTask.task ?? `File ${Math.min(total, done + 1)} of ${total}`}
    share={workerTask.task ? workerTask.share : (done + (workerTask.share ?? 0)) / total}
    oncancel={() => workerTask.cancel()}
  />
{:else if total > 0}
  <div class="row wrap">
    {#if done < total && canContinue}<button onclick={() => queue.work()}>Continue</button>{/if}
    {@render children?.()}
    <button class="quiet" onclick={() => queue.clear()}>Clear the list</button>
  </div>
{/if}
{#if error}<Notice kind="error">{error}</Notice>{/if}
