<script lang="ts">
  import type { Snippet } from 'svelte';
  import Icon from './Icon.svelte';

  interface Props {
    title: string;
    /** A short label that is shown before the title. */
    tag?: string;
    width: string;
    onclose: () => void;
    children: Snippet;
  }
  const { title, tag, width, onclose, children }: Props = $props();
  let dialog: HTMLDialogElement;

  $effect(() => dialog.showModal());
</script>

<dialog bind:this={dialog} {onclose} closedby="any" aria-label={title} style:width>
  <div class="stack">
    <div class="row spread">
      <h2>
        {#if tag}<span class="tag">{tag}</span>{/if}
        {title}
      </h2>
      <button type="button" class="icon" aria-label="Close" onclick={() => dialog.close()}>
        <Icon name="close" />
      </button>
    </div>
    {@render children()}
  </div>
</dialog>
