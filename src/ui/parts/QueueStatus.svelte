<script lang="ts">
  import type { Snippet } from 'svelte';
  import type { FileQueue } from '../engine/file-queue.svelte.ts';
  import Meter from './Meter.svelte';
  import Notice from './Notice.svelte';

  /** `children` are further actions on the finished list. */
  const { queue, children }: { queue: FileQueue<unknown>; children?: Snippet } = $props();
  const { errand } = $derived(queue);
  const total = $derived(queue.rows.length);
  const done = $derived(total - queue.waiting.length);
</script>

{#if errand.busy}
  <Meter
    label={errand.task ?? `File ${Math.min(total, done + 1)} of ${total}`}
    share={errand.task ? errand.share : (done + (errand.share ?? 0)) / total}
    oncancel={() => errand.cancel()}
  />
{:else if total > 0}
  <div class="row wrap">
    {#if done < total}<button onclick={() => queue.work()}>Continue</button>{/if}
    {@render children?.()}
    <button class="quiet" onclick={() => queue.clear()}>Clear the list</button>
  </div>
{/if}
{#if errand.error}<Notice kind="error">{errand.error}</Notice>{/if}
