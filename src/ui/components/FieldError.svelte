<script lang="ts">
  const { text, id }: { text?: string; id?: string } = $props();
</script>

{#if text}<small {id}>{text}</small>{/if}

<style>
  small {
    grid-column: 1 / -1;
    color: var(--bad);
    overflow-wrap: anywhere;
  }
</style>
