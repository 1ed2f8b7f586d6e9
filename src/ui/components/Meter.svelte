<script lang="ts">
  const { label, share, oncancel }: { label: string; share?: number; oncancel: () => void } =
    $props();
</script>

<div class="row">
  <label class="stack tight">
    <small>{label}</small>
    {#if share}<progress value={share}></progress>{:else}<progress></progress>{/if}
  </label>
  <button onclick={oncancel}>Cancel</button>
</div>

<style>
  label {
    flex: 1;
    overflow-wrap: anywhere;
  }
</style>
