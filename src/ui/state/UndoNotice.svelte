<script lang="ts">
  import Icon from '../components/Icon.svelte';
  import Notice from '../components/Notice.svelte';
  import type { SavedState } from './saved-state.ts';

  interface Props {
    saved: Pick<SavedState<object>, 'status' | 'restore' | 'dismissUndo'>;
    text: string;
    /** The label of the button that undoes the replacement. */
    action: string;
  }
  const { saved, text, action }: Props = $props();
</script>

{#if saved.status.undo}
  <div class="row">
    <small>{text}</small>
    <button class="link" onclick={() => saved.restore(saved.status.undo)}>{action}</button>
    <button class="icon" aria-label="Dismiss" onclick={() => saved.dismissUndo()}>
      <Icon name="close" />
    </button>
  </div>
{/if}
{#if saved.status.isUnsaved}
  <Notice>
    This browser's storage is full or switched off, so your changes may be gone when the tab closes.
    Keep a copy, or delete earlier versions under History.
  </Notice>
{/if}

<style>
  div {
    gap: 4px;
    padding-left: 10px;
    border-radius: var(--radius);
    background: var(--accent-wash);
  }
  small {
    flex: 1;
    color: var(--ink);
  }
</style>
