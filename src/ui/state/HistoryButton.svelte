<script lang="ts" generics="T extends object">
  import type { SavedState } from './saved-state.ts';

  interface Props {
    saved: SavedState<T>;
    describe: (value: T) => string;
    /** Whether the links that the user has edited are listed too. */
    listsLinks?: boolean;
  }
  const props: Props = $props();
  let open = $state(false);
</script>

<button class="quiet" onclick={() => (open = true)}>History</button>
{#if open}
  {#await import('./HistoryDialog.svelte') then { default: HistoryDialog }}
    <HistoryDialog {...props} onclose={() => (open = false)} />
  {/await}
{/if}
