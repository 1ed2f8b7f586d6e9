<script lang="ts">
  import photographs from '../../../models/photographs/files.json';
  import type { WatermarkInfo } from '../../lab/background/experiment-service.ts';
  import Icon from '../components/Icon.svelte';
  import { models } from '../engine/models.svelte.ts';
  import KeyMenu from '../keys/KeyMenu.svelte';
  import { route } from '../route.svelte.ts';
  import ModelMenu from '../setup/ModelMenu.svelte';
  import Parameters from '../setup/Parameters.svelte';
  import type { Problem } from '../setup/problem.ts';
  import type { Inspecting } from './inspecting.svelte.ts';

  interface Props {
    methods: WatermarkInfo[];
    /** Unset if the chosen key has been deleted. */
    method?: WatermarkInfo;
    inspecting: Inspecting;
    inLesson: boolean;
    problem?: Problem;
    ongenerate: () => void;
  }
  const { methods, method, inspecting, inLesson, problem, ongenerate }: Props = $props();
  const { settings, marksPhotograph, parameters: values } = $derived(inspecting);
  const hasMessageField = $derived(marksPhotograph && !inspecting.isOwn);
  const readsPrompts = $derived(models.readsPrompts(inspecting.modelSettings.model));

  function setMessage(message: string): void {
    const { bits: _bits, message: _message, ...others } = values;
    inspecting.parameters = message ? { ...others, message } : others;
  }

  function submit(event: SubmitEvent): void {
    event.preventDefault();
    ongenerate();
  }
</script>

<form class="toolbar" onsubmit={submit}>
  {#if !(inLesson && route.focused)}
    <KeyMenu {methods} linkAlgorithm={settings.linkAlgorithm} bind:value={settings.key} />
  {/if}
  {#if marksPhotograph}
    <label class="field">
      Photograph
      <select bind:value={settings.photograph}>
        {#each photographs as file (file)}
          <option value={file}>{file.replace(/\.\w+$/, '').replaceAll('-', ' ')}</option>
        {/each}
      </select>
    </label>
    {#if inspecting.editable && hasMessageField}
      <label class="field">
        Message
        <input
          type="text"
          placeholder="The method's default bits"
          aria-invalid={problem?.field === 'message'}
          bind:value={() => String(values.message ?? ''), setMessage}
        />
      </label>
    {/if}
  {:else}
    {#if readsPrompts}<label class="field prompt">
        Prompt <input type="text" bind:value={settings.prompt} />
      </label>{/if}
    {#if !inLesson}
      <label class="field seed">
        Seed <input type="number" min="0" bind:value={settings.seed} placeholder="0" />
      </label>
      {#if !settings.modelSettings}<ModelMenu
          labelled
          chosen={inspecting.modelSettings.model}
          onchange={(model) => (settings.model = model)}
        />{/if}
    {/if}
  {/if}
  <button><Icon name="play" />Generate</button>
</form>
{#if method && !inLesson}
  <p class="about">{method.summary} <small><cite>{method.citation}.</cite></small></p>
  {#if inspecting.editable}
    <details>
      <summary>Change the parameters of {method.title}</summary>
      <div class="card padded parameters">
        {#key settings.key}
          <Parameters
            parameters={method.parameters.filter(
              ({ name }) => !hasMessageField || name !== 'message',
            )}
            alternatives={method.alternatives}
            bind:values={() => values, (edited) => (inspecting.parameters = edited)}
            {problem}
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
