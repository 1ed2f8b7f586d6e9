<script lang="ts">
  import { messageOf } from '../../core/errors.ts';
  import { countOf, formatDuration } from '../../core/format.ts';
  import type { Forecast, Offer } from '../../lab/desk.ts';
  import { bench } from '../engine/bench.svelte.ts';
  import { machine } from '../engine/compute.svelte.ts';
  import { desk } from '../engine/office.ts';
  import { remember } from '../engine/preferences.ts';
  import FileButton from '../parts/FileButton.svelte';
  import Fold from '../parts/Fold.svelte';
  import Icon from '../parts/Icon.svelte';
  import Notice from '../parts/Notice.svelte';
  import Attacks from './Attacks.svelte';
  import { demoDraft, draft, loadDraft, toExperiment } from './draft.svelte.ts';
  import ModelMenu from './ModelMenu.svelte';
  import Parameters from './Parameters.svelte';
  import Prompts from './Prompts.svelte';
  import Watermarks from './Watermarks.svelte';

  const { offer }: { offer: Offer } = $props();
  let forecast = $state.raw<Forecast>();
  let problem = $state<string>();
  const experiment = $derived(toExperiment(draft, offer.attacks));
  const estimate = $derived(forecast && machine.estimate(draft.model, forecast.passes));
  const gap = $derived(
    draft.watermarks.length === 0
      ? 'Choose at least one watermark.'
      : !draft.dataset && !draft.prompts.trim()
        ? 'Write or load at least one prompt.'
        : undefined,
  );
  const complaint = $derived(gap ?? problem ?? bench.error);

  $effect(() => {
    let current = true;
    bench.error = undefined;
    remember('draft', draft);
    desk.forecast(experiment).then(
      (made) => current && ([forecast, problem] = [made, undefined]),
      (error) => current && (problem = messageOf(error)),
    );
    return () => (current = false);
  });

  async function open([file]: File[]): Promise<void> {
    try {
      loadDraft(await desk.readExperiment(file));
    } catch (error) {
      bench.error = messageOf(error);
    }
  }
</script>

<aside aria-label="Experiment">
  <div class="sections">
    <section class="stack tight">
      <h2>Watermarks</h2>
      <Watermarks methods={offer.watermarks} />
    </section>
    <section class="stack tight">
      <h2>Attacks</h2>
      <Attacks methods={offer.attacks} />
    </section>
    <section class="stack tight">
      <h2>Quality</h2>
      <div class="row wrap">
        {#each offer.metrics as { name, title, summary } (name)}
          <label class="chip" title="{title}. {summary}">
            <input type="checkbox" value={name} bind:group={draft.metrics} />{name}
          </label>
        {/each}
      </div>
    </section>
    <section class="stack">
      <h2>Samples</h2>
      <Prompts words={offer.words} />
    </section>
    <section class="stack tight">
      <h2>Model</h2>
      <ModelMenu />
      <Fold name="Settings of generation">
        {#snippet head()}
          <span>
            Generation <small>
              {forecast && countOf(forecast.experiment.generation.num_inference_steps, 'step')}
            </small>
          </span>
        {/snippet}
        <Parameters
          parameters={offer.generation}
          defaults={forecast?.experiment.generation}
          bind:values={draft.generation}
        />
      </Fold>
      <Fold name="Settings of detection">
        {#snippet head()}
          <span>
            Detection <small>
              {forecast && countOf(forecast.experiment.detection.num_inference_steps, 'step')}
            </small>
          </span>
        {/snippet}
        <Parameters
          parameters={offer.detection}
          defaults={forecast?.experiment.detection}
          bind:values={draft.detection}
        />
      </Fold>
    </section>
    <div class="row spread">
      <FileButton accept=".json" onpick={open}>Open experiment</FileButton>
      <button
        class="quiet"
        onclick={() => Object.assign(draft, demoDraft(), { prompts: draft.prompts })}
      >
        Reset to demo
      </button>
    </div>
  </div>
  <footer class="stack tight">
    {#if complaint}<Notice kind="error">{complaint}</Notice>{/if}
    <button
      class="primary"
      disabled={Boolean(bench.job ?? gap ?? problem)}
      onclick={() => bench.start(experiment)}
    >
      <Icon name="play" />Run evaluation
    </button>
    {#if forecast && estimate && !gap && !problem}
      <small
        title="{estimate.measured
          ? 'From the last run here'
          : 'A guess, until a run has finished here'}. Stored work is not done again."
      >
        {estimate.measured ? 'About' : 'Roughly'}
        <strong>{formatDuration(estimate.seconds)}</strong>
        ·
        {countOf(forecast.generations, 'picture')} · {countOf(forecast.inversions, 'inversion')}
      </small>
    {/if}
  </footer>
</aside>

<style>
  aside {
    display: flex;
    flex-direction: column;
    min-height: 0;
    border-right: 1px solid var(--line);
    background: var(--rail);
  }
  .sections {
    display: grid;
    grid-template-columns: minmax(0, 1fr);
    align-content: start;
    flex: 1;
    gap: 18px;
    padding: 16px;
    overflow-y: auto;
    position: relative;
  }
  h2 {
    margin-bottom: 2px;
    font-size: 11px;
    letter-spacing: 0.07em;
    text-transform: uppercase;
    color: var(--soft);
  }
  footer {
    position: sticky;
    bottom: 0;
    padding: 12px 16px;
    border-top: 1px solid var(--line);
    background: var(--panel);
  }
  footer small {
    text-align: center;
  }
  .primary {
    height: 40px;
    font-size: 14px;
  }
</style>
