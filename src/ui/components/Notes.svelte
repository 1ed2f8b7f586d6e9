<script lang="ts">
  /** The notes of a table or a chart. */
  const { notes }: { notes: string[] } = $props();
</script>

{#if notes.length > 0}<small>{notes.join(' ')}</small>{/if}

<style>
  small {
    overflow-wrap: anywhere;
  }
</style>
