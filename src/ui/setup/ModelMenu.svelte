<script lang="ts">
  import { models } from '../engine/models.svelte.ts';
  import { linkTo } from '../route.svelte.ts';

  interface Props {
    /** The menu offers the models that make the same kind of media as this one. */
    chosen: string;
    onchange: (model: string) => void;
    labelled?: boolean;
  }
  const { chosen, onchange, labelled = false }: Props = $props();
  const offered = $derived(
    models.ready.filter(({ name }) => models.kindOf(name) === models.kindOf(chosen)),
  );
</script>

{#snippet menu()}
  <select
    aria-label="Model"
    value={chosen}
    onchange={(event) => onchange(event.currentTarget.value)}
  >
    {#each offered as { name, title } (name)}<option value={name}>{title}</option>{/each}
    {#if !offered.some(({ name }) => name === chosen)}<option value={chosen}>{chosen}</option>{/if}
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
