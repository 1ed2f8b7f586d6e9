<script lang="ts">
  import photographs from '../../../models/photographs/files.json';
  import type { MethodCatalogue, MethodInfo } from '../../lab/background/experiment-service.ts';
  import Icon from '../components/Icon.svelte';
  import { models } from '../engine/models.svelte.ts';
  import KeyMenu from '../keys/KeyMenu.svelte';
  import { keys } from '../keys/keys.svelte.ts';
  import { route } from '../route.svelte.ts';
  import ModelMenu from '../setup/ModelMenu.svelte';
  import Parameters from '../setup/Parameters.svelte';
  import { inspecting } from './inspecting.svelte.ts';

  interface Props {
    methodCatalogue: MethodCatalogue;
    method: MethodInfo;
    ongenerate: () => void;
  }
  const { methodCatalogue, method, ongenerate }: Props = $props();
  const isPixel = $derived(methodCatalogue.pixelWatermarks.includes(method));
  const values = $derived(inspecting.parameters[keys.chosen] ?? {});
  const readsPrompts = $derived(
    models.readsPrompts(inspecting.subject(methodCatalogue).experiment.model),
  );
  const inLesson = $derived(route.page === 'learn');

  function setMessage(message: string): void {
    const { bits: _bits, message: _message, ...others } = values;
    inspecting.parameters[keys.chosen] = message ? { ...others, message } : others;
  }

  function submit(event: SubmitEvent): void {
    event.preventDefault();
    ongenerate();
  }
</script>

<form class="toolbar" onsubmit={submit}>
  {#if !route.focused}
    <KeyMenu
      methods={methodCatalogue.watermarks.filter(({ media }) => media === 'image')}
      pixelMethods={methodCatalogue.pixelWatermarks}
    />
  {/if}
  {#if isPixel}
    <label class="field">
      Photograph
      <select bind:value={inspecting.photograph}>
        {#each photographs as file (file)}
          <option value={file}>{file.replace(/\.\w+$/, '').replaceAll('-', ' ')}</option>
        {/each}
      </select>
    </label>
    {#if inspecting.editable}
      <label class="field">
        Message
        <input
          type="text"
          placeholder="The method's default bits"
          bind:value={() => String(values.message ?? ''), setMessage}
        />
      </label>
    {/if}
  {:else}
    {#if readsPrompts}<label class="field prompt">
        Prompt <input type="text" bind:value={inspecting.prompt} />
      </label>{/if}
    {#if !inLesson}
      <label class="field seed">
        Seed <input type="number" min="0" bind:value={inspecting.seed} />
      </label>
      {#if keys.chosen !== 'link'}<ModelMenu kind="image" labelled />{/if}
    {/if}
  {/if}
  <button><Icon name="play" />Generate</button>
</form>
{#if !inLesson}
  <p class="about">{method.summary} <small><cite>{method.citation}.</cite></small></p>
  {#if inspecting.editable}
    <details>
      <summary>Change the parameters of {method.title}</summary>
      <div class="card padded parameters">
        {#key keys.chosen}
          <Parameters
            parameters={method.parameters.filter(({ name }) => !isPixel || name !== 'message')}
            alternatives={method.alternatives}
            bind:values={() => values, (edited) => (inspecting.parameters[keys.chosen] = edited)}
          />
        {/key}
      </div>
    </details>
  {/if}
{/if}

<style>
  .toolbar .prompt {
    flex-grow: 2;
  }
  .toolbar .seed {
    flex: 0 1 80px;
  }
  .about {
    max-width: 820px;
  }
  .parameters {
    max-height: 40dvh;
    margin-top: 6px;
    overflow-y: auto;
  }
</style>
