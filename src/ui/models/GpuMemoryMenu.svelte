<script lang="ts">
  import { statedMemory } from './stated-memory.svelte.ts';

  const id = $props.id();
</script>

<div class="stack tight">
  <label class="field">
    Memory of this GPU
    <select
      aria-describedby={id}
      bind:value={() => statedMemory.gigabytes, (gigabytes) => statedMemory.set(gigabytes)}
    >
      <option value={0}>Not stated</option>
      {#each [2, 3, 4, 6, 8, 12] as size (size)}<option value={size}>{size} GB</option>{/each}
      <option value={16}>16 GB or more</option>
    </select>
  </label>
  <small {id}>
    A browser does not tell it. Unless you state it, a model that is too large may bring no warning.
  </small>
</div>

<style>
  label {
    max-width: 320px;
  }
</style>
