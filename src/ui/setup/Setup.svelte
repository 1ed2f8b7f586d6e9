<script lang="ts">
  import { messageOf } from '../../core/errors.ts';
  import { countOf } from '../../core/formats/display.ts';
  import { BUNDLED } from '../../diffusion/catalogue.ts';
  import { FAST_INVERSION_STEPS } from '../../diffusion/fast-inversion.ts';
  import type { Forecast, MethodCatalogue } from '../../lab/background/experiment-service.ts';
  import Disclosure from '../components/Disclosure.svelte';
  import FileButton from '../components/FileButton.svelte';
  import { experimentService } from '../engine/background.ts';
  import { jobManager } from '../engine/job-manager.svelte.ts';
  import { models } from '../engine/models.svelte.ts';
  import { remember } from '../engine/preferences.ts';
  import PrecisionMenu from '../models/PrecisionMenu.svelte';
  import { route } from '../route.svelte.ts';
  import Attacks from './Attacks.svelte';
  import AutoencoderMenu from './AutoencoderMenu.svelte';
  import { aside, draft, loadDraft, takeBack } from './draft.svelte.ts';
  import { demoDraft, type Draft, toExperiment, videoDraft } from './form.ts';
  import Launch from './Launch.svelte';
  import { draftKind, switchKind } from './media-kind.svelte.ts';
  import Metrics from './Metrics.svelte';
  import ModelMenu from './ModelMenu.svelte';
  import Parameters from './Parameters.svelte';
  import Pictures from './Pictures.svelte';
  import Prompts from './Prompts.svelte';
  import Share from './Share.svelte';
  import Watermarks from './Watermarks.svelte';

  const NEED_A_MODEL = /_steps$|^(fit|negatives|calibration_negatives)$/;
  interface Props {
    methodCatalogue: MethodCatalogue;
    /** Puts the button that starts a run into a bar along the bottom of the window. */
    barred: boolean;
  }
  const { methodCatalogue, barred }: Props = $props();
  let forecast = $state.raw<Forecast>();
  let problem = $state<string>();
  const readsPrompts = $derived(models.readsPrompts(draft.model));
  const experiment = $derived(
    toExperiment($state.snapshot(draft) as Draft, methodCatalogue.attacks, readsPrompts),
  );
  const kind = $derived(draftKind());
  const usesModel = $derived(!draft.pictures || (forecast?.usesModel ?? false));
  const unusual = $derived(
    !BUNDLED.includes(draft.model) || draft.detection.protocol === 'published',
  );
  let advanced = $state(false);
  const gap = $derived(
    draft.watermarks.length === 0
      ? 'Choose at least one watermark.'
      : draft.pictures?.unmarked === ''
        ? 'Choose a folder of unmarked pictures.'
        : !draft.pictures && readsPrompts && !draft.dataset && !draft.prompts.trim()
          ? 'Write or load at least one prompt.'
          : undefined,
  );

  $effect(() => {
    let current = true;
    jobManager.error = undefined;
    remember('draft', draft);
    experimentService.forecast(experiment).then(
      (made) => current && ([forecast, problem] = [made, undefined]),
      (error) => current && (problem = messageOf(error)),
    );
    return () => (current = false);
  });

  // A setting that changes what the numbers mean is never out of sight.
  $effect(() => {
    if (unusual) advanced = true;
  });

  async function open(files: File[]): Promise<void> {
    try {
      loadDraft(await experimentService.readExperiment(...files));
    } catch (error) {
      jobManager.error = messageOf(error);
    }
  }
</script>

<aside aria-label="Experiment" class:bare={route.focused}>
  <div class="sections" hidden={route.focused}>
    {#if aside.own && route.page === 'lab'}
      <div class="row spread">
        <small>These settings are from {draft.fromLink ? 'a link' : 'an example'}.</small><button
          class="link"
          onclick={() => takeBack('own')}
        >
          Restore mine
        </button>
      </div>
    {/if}
    {#if draft.paper}
      <div class="row spread">
        <small>The report compares this with the paper's table.</small>
        <button class="link" onclick={() => (draft.paper = undefined)}>Stop comparing</button>
      </div>
    {/if}
    <div class="segments" role="group" aria-label="Media">
      {#each ['image', 'video'] as const as each (each)}<button
          aria-pressed={kind === each}
          onclick={() => switchKind(each)}
        >
          {each === 'image' ? 'Images' : 'Video'}
        </button>{/each}
    </div>
    {#if kind === 'image'}
      <section class="stack tight">
        <h2>Pictures</h2>
        <Pictures {methodCatalogue} forecast={problem ? undefined : forecast} />
      </section>
    {/if}
    <section class="stack tight">
      <h2>Watermarks</h2>
      <Watermarks
        latent={methodCatalogue.watermarks.filter(({ media }) => media === kind)}
        pixel={kind === 'image' ? methodCatalogue.pixelWatermarks : []}
      />
      {#if kind === 'image'}<small><a href="#/own">Add a method of your own</a></small>{/if}
    </section>
    <section class="stack tight">
      <h2>Attacks</h2>
      <Attacks methods={methodCatalogue.attacks} />
    </section>
    <section class="stack">
      <h2>Samples</h2>
      {#if draft.pictures}
        <label class="field">
          Seed of random attacks <input type="number" min="0" bind:value={draft.seed} />
        </label>
      {:else}<Prompts {methodCatalogue} />{/if}
    </section>
    <details bind:open={advanced}>
      <summary>Advanced settings <small>quality, model and detection</small></summary>
      <div class="stack advanced">
        <section class="stack tight">
          <h2>Quality</h2>
          <Metrics {methodCatalogue} />
        </section>
        <section class="stack tight">
          <h2>Model and detection</h2>
          {#if usesModel}<ModelMenu />
            <AutoencoderMenu />
            <PrecisionMenu />
            <Disclosure name="Settings of generation">
              {#snippet head()}
                <span>
                  Generation <small>
                    {forecast?.usesModel
                      ? countOf(forecast.experiment.generation.num_inference_steps, 'step')
                      : ''}
                  </small>
                </span>
              {/snippet}
              <Parameters
                parameters={methodCatalogue.generation.filter(
                  ({ name }) => kind === 'video' || !['num_frames', 'fps'].includes(name),
                )}
                defaults={forecast?.experiment.generation}
                bind:values={draft.generation}
              />
            </Disclosure>{:else}<small>This experiment needs no diffusion model.</small>{/if}
          <Disclosure name="Settings of detection">
            {#snippet head()}
              <span>
                Detection <small>
                  {forecast?.usesModel
                    ? countOf(forecast.experiment.detection.num_inference_steps, 'step')
                    : ''}
                </small>
              </span>
            {/snippet}
            {#if usesModel}<label class="row">
                <input
                  type="checkbox"
                  checked={draft.detection.num_inference_steps === FAST_INVERSION_STEPS}
                  onchange={(event) =>
                    (draft.detection.num_inference_steps = event.currentTarget.checked
                      ? FAST_INVERSION_STEPS
                      : undefined)}
                />Fast preset: {FAST_INVERSION_STEPS} steps
              </label>{/if}
            <Parameters
              parameters={methodCatalogue.detection.filter(
                ({ name }) => name !== 'protocol' && (usesModel || !NEED_A_MODEL.test(name)),
              )}
              defaults={forecast?.experiment.detection}
              bind:values={draft.detection}
            />
          </Disclosure>
          <label class="row">
            <input
              type="checkbox"
              checked={draft.detection.protocol === 'published'}
              onchange={(event) =>
                (draft.detection.protocol = event.currentTarget.checked ? 'published' : undefined)}
            />Score each as its paper does
          </label>
        </section>
      </div>
    </details>
    <div class="row spread actions">
      <FileButton multiple accept=".json,.yaml,.yml" onpick={open}>Open experiment</FileButton>
      {#if route.page === 'lab'}<Share content={() => ({ experiment })} />{/if}
      <button
        class="quiet"
        onclick={() =>
          Object.assign(draft, kind === 'video' ? videoDraft() : demoDraft(), {
            prompts: draft.prompts,
          })}
      >
        Reset
      </button>
    </div>
  </div>
  <footer class="stack tight" class:barred>
    <Launch {experiment} {forecast} problem={gap ?? problem} named={barred} />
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
  [hidden] {
    display: none;
  }
  .actions {
    gap: 0;
    margin: -6px;
  }
  h2 {
    margin-bottom: 2px;
    font-size: 11px;
    letter-spacing: 0.07em;
    text-transform: uppercase;
    color: var(--soft);
  }
  .bare {
    border: 0;
  }
  summary {
    color: var(--ink);
    font-size: 13px;
    font-weight: 550;
  }
  .advanced {
    gap: 18px;
    margin-top: 14px;
  }
  footer {
    z-index: 1;
    position: sticky;
    bottom: 0;
    padding: 12px 16px;
    border-top: 1px solid var(--line);
    background: var(--panel);
  }
  .barred {
    position: fixed;
    inset: auto 0 0;
    padding-block: 8px;
  }
  @media (width >= 820px) {
    footer.barred {
      display: flex;
      flex-wrap: wrap;
      align-items: center;
      justify-content: center;
      gap: 6px 16px;
    }
    .barred > :global(.run) {
      width: 220px;
    }
  }
</style>
