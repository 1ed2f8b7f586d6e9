<script lang="ts">
  import type { MethodInfo } from '../../lab/background/experiment-service.ts';
  import Disclosure from '../components/Disclosure.svelte';
  import { getFormContext } from './form-context.ts';
  import { labelOf } from './form.ts';
  import KeyChoice from './KeyChoice.svelte';
  import Parameters from './Parameters.svelte';

  const { form, draft, problemIn } = getFormContext();
  const { latent, pixel }: { latent: MethodInfo[]; pixel: MethodInfo[] } = $props();

  const countOf = (name: string): number =>
    draft.watermarks.filter((entry) => entry.algorithm_name === name).length;

  function choose(name: string, chosen: boolean): void {
    const others = draft.watermarks.filter((entry) => entry.algorithm_name !== name);
    const hasSettings = draft.watermarks.some(
      (entry) => entry.algorithm_name === name && Object.keys(entry).length > 1,
    );
    if (!chosen && hasSettings)
      form.replace({ ...draft, watermarks: others }, `Before removing ${name}`);
    else if (!chosen) draft.watermarks = others;
    else if (countOf(name) === 0) draft.watermarks.push({ algorithm_name: name });
  }

  function addVariant(name: string): void {
    let number = 2;
    while (draft.watermarks.some(({ label }) => label === `${name} ${number}`)) number++;
    draft.watermarks.push({ algorithm_name: name, label: `${name} ${number}` });
  }
</script>

{#snippet chips(methods: MethodInfo[], name: string, heading: string)}
  {#if pixel.length > 0}<small>{heading}</small>{/if}
  <div class="row wrap" role="group" aria-label={name}>
    {#each methods as { name, title } (name)}
      {@const abbreviated = name.length <= 3}
      <label class="chip" class:abbreviated {title}>
        <input
          type="checkbox"
          aria-label="{title} ({name})"
          checked={countOf(name) > 0}
          onchange={(event) => choose(name, event.currentTarget.checked)}
        />{#if abbreviated}{title}{:else}{name}{/if}
      </label>
    {/each}
  </div>
{/snippet}

{#if draft.pictures}
  {@render chips(pixel, 'Pixel watermarks', 'Added to a finished picture')}
  <details hidden={latent.length === 0} open={latent.some(({ name }) => countOf(name) > 0)}>
    <summary>Watermarks of generated pictures</summary>
    {@render chips(
      latent,
      'Watermarks',
      'Each needs a folder of pictures that were drawn with it.',
    )}
  </details>
{:else}
  {@render chips(latent, 'Watermarks', 'Written while the model draws')}
  {#if pixel.length > 0}{@render chips(
      pixel,
      'Pixel watermarks',
      'Added to a finished picture',
    )}{/if}
{/if}
{#each [...latent, ...pixel].filter(({ name }) => countOf(name) > 0) as method (method.name)}
  {@const count = countOf(method.name)}
  <Disclosure
    name="Settings of {method.title}"
    invalid={draft.watermarks.some(
      (entry, index) => entry.algorithm_name === method.name && problemIn('watermarks', index),
    )}
  >
    {#snippet head()}
      <span>
        {method.title}{count > 1 ? ` × ${count}` : ''}
        {#if method.name.length <= 3}<small>{method.name}</small>{/if}
      </span>
    {/snippet}
    <small>{method.summary} <cite>{method.citation}.</cite></small>
    {#each draft.watermarks as entry, index (index)}
      {#if entry.algorithm_name === method.name}
        {#if count > 1}
          <div class="row spread">
            <strong>{labelOf(entry)}</strong>
            <button class="link" onclick={() => draft.watermarks.splice(index, 1)}>Remove</button>
          </div>
        {/if}
        {#if method.secrets.length > 0}<KeyChoice
            {method}
            bind:entry={draft.watermarks[index]}
          />{/if}
        <Parameters
          parameters={method.parameters}
          alternatives={method.alternatives}
          sweeps
          problem={problemIn('watermarks', index)}
          bind:values={draft.watermarks[index]}
        />
      {/if}
    {/each}
    <small>Type several numbers, as in <code>1, 2, 4</code>, to compare them.</small>
    <button class="link" onclick={() => addVariant(method.name)}>
      Compare with other settings
    </button>
  </Disclosure>
{/each}

<style>
  [role='group'] {
    gap: 4px;
    margin-bottom: 2px;
  }
  .chip {
    flex: 1 1 28%;
    gap: 6px;
    padding: 0 8px;
    white-space: nowrap;
  }
  .abbreviated {
    flex-basis: auto;
  }
</style>
