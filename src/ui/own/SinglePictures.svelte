<script lang="ts">
  import { linkTo } from '../route.svelte.ts';
  import { workspace } from '../state/workspace.svelte.ts';
  import { ownDraft } from './own-draft.svelte.ts';
  import { ownJob } from './own-job.svelte.ts';
  import { ownPlugin } from './own-plugin.svelte.ts';

  const { offered } = $derived(ownPlugin);
  const isCurrent = $derived(
    offered?.method.text === ownDraft.text && offered.method.files === ownDraft.method.files,
  );
</script>

<section class="card padded stack tight" aria-label="Single pictures">
  <h2>Try it on single pictures</h2>
  {#if offered && isCurrent}
    {#each offered.watermarks as { name, canEmbed, hasOwnGenerator } (name)}
      <div class="row wrap" role="status">
        <span>Open {name} in</span>
        {#if canEmbed}
          <a href={linkTo('mark')} onclick={() => (workspace.mark.value.watermark = name)}>Mark</a>
        {/if}
        <a href={linkTo('detect')} onclick={() => (workspace.detect.value.key = name)}>Detect</a>
        {#if !hasOwnGenerator}
          <a href={linkTo('inspect')} onclick={() => (workspace.inspect.value.key = name)}>
            Inspect
          </a>
        {/if}
      </div>
    {/each}
    <small>It stays in their menus until you reload this tab.</small>
  {:else}
    <button
      disabled={Boolean(ownJob.progress) || ownDraft.method.files?.length === 0}
      onclick={() => ownJob.offer(ownDraft.method)}
    >
      Use on Mark, Detect and Inspect
    </button>
    {#if offered}<small>Until then, those pages keep the method that you loaded before.</small>{/if}
  {/if}
</section>
