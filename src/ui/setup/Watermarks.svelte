<script lang="ts">
  import type { MethodInfo } from '../../lab/desk.ts';
  import Fold from '../parts/Fold.svelte';
  import KeyChoice from './KeyChoice.svelte';
  import Parameters from './Parameters.svelte';
  import { draft } from './draft.svelte.ts';

  const { methods }: { methods: MethodInfo[] } = $props();

  const countOf = (name: string): number =>
    draft.watermarks.filter((entry) => entry.algorithm_name === name).length;

  function choose(name: string, chosen: boolean): void {
    if (!chosen)
      draft.watermarks = draft.watermarks.filter((entry) => entry.algorithm_name !== name);
    else if (countOf(name) === 0) draft.watermarks.push({ algorithm_name: name });
  }

  function addVariant(name: string): void {
    let number = 2;
    while (draft.watermarks.some(({ label }) => label === `${name} ${number}`)) number++;
    draft.watermarks.push({ algorithm_name: name, label: `${name} ${number}` });
  }
</script>

<div class="row wrap" role="group" aria-label="Watermarks">
  {#each methods as { name, title } (name)}
    <label class="chip" {title}>
      <input
        type="checkbox"
        aria-label="{title} ({name})"
        checked={countOf(name) > 0}
        onchange={(event) => choose(name, event.currentTarget.checked)}
      />{name}
    </label>
  {/each}
</div>
{#each methods.filter(({ name }) => countOf(name) > 0) as method (method.name)}
  {@const count = countOf(method.name)}
  <Fold name="Settings of {method.title}">
    {#snippet head()}
      <span>{method.title}{count > 1 ? ` × ${count}` : ''}</span>
    {/snippet}
    <small>{method.summary} <cite>{method.citation}.</cite></small>
    {#each draft.watermarks as entry, index (index)}
      {#if entry.algorithm_name === method.name}
        {#if count > 1}
          <div class="row spread">
            <strong>{entry.label ?? method.name}</strong>
            <button class="link" onclick={() => draft.watermarks.splice(index, 1)}>Remove</button>
          </div>
        {/if}
        <KeyChoice {method} bind:entry={draft.watermarks[index]} />
        <Parameters parameters={method.parameters} bind:values={draft.watermarks[index]} />
      {/if}
    {/each}
    <button class="link" onclick={() => addVariant(method.name)}>
      Compare with other settings
    </button>
  </Fold>
{/each}

<style>
  [role='group'] {
    display: grid;
    grid-template-columns: repeat(auto-fit, minmax(88px, 1fr));
    gap: 4px;
    margin-bottom: 2px;
  }
</style>
