<script lang="ts">
  import { models } from '../engine/stock.svelte.ts';
  import { linkTo } from '../route.svelte.ts';
  import { draft } from './draft.svelte.ts';

  const { labelled = false, disabled = false }: { labelled?: boolean; disabled?: boolean } =
    $props();
</script>

{#snippet menu()}
  <select aria-label="Model" bind:value={draft.model} {disabled}>
    {#each models.ready as { name, title } (name)}<option value={name}>{title}</option>{/each}
    {#if !models.ready.some(({ name }) => name === draft.model)}<option value={draft.model}>
        {draft.model}
      </option>{/if}
  </select>
{/snippet}

{#if labelled}
  <label class="field">Model {@render menu()}</label>
{:else}
  <div class="row">{@render menu()}<small><a href={linkTo('models')}>Get more</a></small></div>
{/if}

<style>
  select {
    flex: 1;
  }
</style>
