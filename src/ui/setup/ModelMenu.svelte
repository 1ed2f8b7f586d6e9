<script lang="ts">
  import type { MediaKind } from '../../core/media/media.ts';
  import { models } from '../engine/models.svelte.ts';
  import { singleExperiment } from '../keys/keys.svelte.ts';
  import { linkTo } from '../route.svelte.ts';
  import { chooseModel, draftKind } from './media-kind.svelte.ts';

  const {
    labelled = false,
    disabled = false,
    kind,
  }: { labelled?: boolean; disabled?: boolean; kind?: MediaKind } = $props();
  const wanted = $derived(kind ?? draftKind());
  const chosen = $derived(singleExperiment(undefined, wanted).model);
  const offered = $derived(models.ready.filter(({ name }) => models.kindOf(name) === wanted));
</script>

{#snippet menu()}
  <select
    aria-label="Model"
    value={chosen}
    onchange={(event) => chooseModel(event.currentTarget.value)}
    {disabled}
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
