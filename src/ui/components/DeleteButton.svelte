<script lang="ts">
  import Icon from './Icon.svelte';

  const { what, ondelete }: { what: string; ondelete: () => unknown } = $props();
  let asking = $state(false);

  function confirm(): void {
    asking = false;
    ondelete();
  }
</script>

{#if asking}
  <button class="danger" onclick={confirm}>Delete {what}</button>
  <button {@attach (button) => button.focus()} onclick={() => (asking = false)}>Keep</button>
{:else}
  <button class="quiet" onclick={() => (asking = true)}><Icon name="trash" />Delete</button>
{/if}
