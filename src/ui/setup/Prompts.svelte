<script lang="ts">
  import { messageOf } from '../../core/errors.ts';
  import { DEFAULT_MODEL } from '../../diffusion/catalogue.ts';
  import type { Offer } from '../../lab/desk.ts';
  import { desk } from '../engine/office.ts';
  import FileButton from '../parts/FileButton.svelte';
  import Notice from '../parts/Notice.svelte';
  import { draft, PRESETS } from './draft.svelte.ts';

  const { words }: { words: Offer['words'] } = $props();
  let error = $state<string>();

  const known = $derived(new Set(words.scenes.flat()));
  const strange = $derived(
    draft.prompts.split('\n', draft.samples ?? 0).filter(
      (prompt) =>
        prompt.trim() &&
        !prompt
          .toLowerCase()
          .split(/[^a-z]+/)
          .some((word) => known.has(word)),
    ),
  );

  async function load([file]: File[]): Promise<void> {
    try {
      const prompts = await desk.readPrompts(file);
      [draft.prompts, error] = [
        prompts.map((prompt) => prompt.replaceAll('\n', ' ')).join('\n'),
        undefined,
      ];
    } catch (cause) {
      error = messageOf(cause);
    }
  }
</script>

<div class="segments" role="group" aria-label="Number of samples">
  {#each Object.entries(PRESETS) as [name, count] (name)}
    <button aria-pressed={draft.samples === count} onclick={() => (draft.samples = count)}>
      <strong>{count.toLocaleString('en')}</strong><small>{name}</small>
    </button>
  {/each}
</div>
<div class="pair">
  <label class="field">
    Prompts
    <select bind:value={draft.dataset}>
      <option value="pocket-prompts">Pocket prompts</option>
      <option value="">My own</option>
    </select>
  </label>
  <label class="field">Samples <input type="number" min="1" bind:value={draft.samples} /></label>
  <label class="field">Seed <input type="number" min="0" bind:value={draft.seed} /></label>
</div>
{#if draft.dataset === ''}
  <textarea
    rows="5"
    aria-label="My prompts, one per line"
    placeholder="One per line, such as: a lighthouse at sunset"
    bind:value={draft.prompts}></textarea>
  <div>
    <FileButton accept=".txt,.csv,.tsv,.json,.jsonl" onpick={load}>
      Load TXT, CSV or JSON
    </FileButton>
  </div>
  {#if error}<Notice kind="error">{error}</Notice>{/if}
  {#if draft.model === DEFAULT_MODEL && strange.length > 0}
    <Notice>
      The pocket model knows no scene in “{strange[0].slice(0, 60)}”, and will draw one at random.
    </Notice>
  {/if}
{/if}
{#if draft.model === DEFAULT_MODEL}
  <details>
    <summary>Words that the pocket model knows</summary>
    <small>
      <strong>Scenes:</strong>
      {words.scenes.map((group) => group.join('/')).join(', ')}.
      <br /><strong>Light:</strong>
      {words.lights.map((group) => group.join('/')).join(', ')}.
    </small>
  </details>
{/if}

<style>
  .pair {
    display: grid;
    grid-template-columns: minmax(0, 1fr) 72px 64px;
    gap: 6px;
  }
  .segments button {
    flex-direction: column;
    gap: 0;
    padding: 4px;
    line-height: 1.3;
  }
  small {
    overflow-wrap: anywhere;
  }
</style>
