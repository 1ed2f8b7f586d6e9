<script lang="ts">
  import { BUNDLED } from '../../diffusion/catalogue.ts';
  import type { MethodCatalogue } from '../../lab/background/experiment-service.ts';
  import FieldError from '../components/FieldError.svelte';
  import Notice from '../components/Notice.svelte';
  import { models } from '../engine/models.svelte.ts';
  import { getFormContext } from './form-context.ts';
  import { PRESETS } from './form.ts';
  import PromptFiles from './PromptFiles.svelte';

  const { draft, problemIn } = getFormContext();
  const { methodCatalogue }: { methodCatalogue: MethodCatalogue } = $props();
  const readsPrompts = $derived(models.readsPrompts(draft.model));
  const samplesError = $derived(problemIn('dataset')?.field === 'max_samples');
  const { words } = $derived(methodCatalogue);
  const published = $derived(methodCatalogue.datasets.find(({ name }) => name === draft.dataset));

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
</script>

<div class="segments" role="group" aria-label="Number of samples">
  {#each Object.entries(PRESETS) as [name, count] (name)}
    <button aria-pressed={draft.samples === count} onclick={() => (draft.samples = count)}>
      <strong>{count.toLocaleString('en')}</strong><small>{name}</small>
    </button>
  {/each}
</div>
<div class="pair" class:two={!readsPrompts}>
  {#if readsPrompts}<label class="field">
      Prompts
      <select bind:value={draft.dataset} onchange={() => (draft.datasetOptions = {})}>
        {#each methodCatalogue.datasets as { name, title } (name)}<option value={name}>
            {title}
          </option>{/each}
        <option value="">My own</option>
      </select>
    </label>{/if}
  <label class="field">
    Samples <input type="number" min="1" aria-invalid={samplesError} bind:value={draft.samples} />
  </label>
  <label class="field">
    Seed <input
      type="number"
      min="0"
      placeholder="0"
      aria-invalid={Boolean(problemIn('seed'))}
      bind:value={draft.seed}
    />
  </label>
  <FieldError text={(problemIn('dataset') ?? problemIn('seed'))?.text} />
</div>
{#if !readsPrompts}
  <small>This model reads no prompts. Each sample starts from fresh noise.</small>
{:else if draft.dataset === ''}
  <textarea
    rows="5"
    aria-label="My prompts, one per line"
    placeholder="One per line, such as: a lighthouse at sunset"
    bind:value={draft.prompts}></textarea>
  <PromptFiles />
  {#if draft.datasetOptions.images}<div class="row spread">
      <small>With reference images</small><button
        class="link"
        onclick={() => (draft.datasetOptions = {})}
      >
        Leave them out
      </button>
    </div>{/if}
  {#if BUNDLED.includes(draft.model) && strange.length > 0}
    <Notice>
      The pocket model knows no scene in “{strange[0].slice(0, 60)}”, and will draw one at random.
    </Notice>
  {/if}
{:else if published && draft.dataset !== 'pocket-prompts'}
  <small>
    {published.summary}{BUNDLED.includes(draft.model)
      ? ' The pocket model knows few of their words.'
      : ''}
  </small>
  {#if draft.dataset === 'VBenchDataset'}
    <label class="field">
      Dimension <select bind:value={draft.datasetOptions.dimension}>
        {#each methodCatalogue.dimensions as name (name)}<option>{name}</option>{/each}
      </select>
    </label>
  {/if}
{/if}
{#if BUNDLED.includes(draft.model)}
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
  .two {
    grid-template-columns: 1fr 1fr;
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
