<script lang="ts">
  import type { Snippet } from 'svelte';
  import { messageOf } from '../../core/errors.ts';
  import Notice from './Notice.svelte';

  const { children }: { children: Snippet } = $props();
</script>

<!-- The error goes on to the window, where `UnexpectedError` makes a report of it. -->
<svelte:boundary onerror={(error) => setTimeout(() => reportError(error))}>
  {@render children()}
  {#snippet failed(error, reset)}
    <Notice kind="error">
      This part could not be shown: {messageOf(error)}
      <button class="link" onclick={reset}>Try again</button>
    </Notice>
  {/snippet}
</svelte:boundary>
