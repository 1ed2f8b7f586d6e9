<script lang="ts">
  import { models } from '../engine/stock.svelte.ts';
  import { linkTo } from '../route.svelte.ts';
  import { draft } from './draft.svelte.ts';
</script>

<div class="row">
  <select aria-label="Model" bind:value={draft.model}>
    {#each models.ready as { name, title } (name)}<option value={name}>{title}</option>{/each}
    {#if !models.ready.some(({ name }) => name === draft.model)}<option value={draft.model}>
        {draft.model}
      </option>{/if}
  </select>
  <small><a href={linkTo('models')}>Get more</a></small>
</div>

<style>
  select {
    flex: 1;
  }
</style>
