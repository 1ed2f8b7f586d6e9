<script lang="ts">
  import { countOf } from '../../core/formats/display.ts';
  import { BUNDLED } from '../../diffusion/catalogue.ts';
  import { FAST_INVERSION_STEPS } from '../../diffusion/fast-inversion.ts';
  import type { Forecast, MethodCatalogue } from '../../lab/background/experiment-service.ts';
  import Disclosure from '../components/Disclosure.svelte';
  import PrecisionMenu from '../models/PrecisionMenu.svelte';
  import AutoencoderMenu from './AutoencoderMenu.svelte';
  import { chooseModel } from './choose-model.ts';
  import { getFormContext } from './form-context.ts';
  import Metrics from './Metrics.svelte';
  import ModelMenu from './ModelMenu.svelte';
  import Parameters from './Parameters.svelte';
  import Repeats from './Repeats.svelte';

  const NEED_A_MODEL = /_steps$|^(fit|negatives|calibration_negatives)$/;
  const { methodCatalogue, forecast }: { methodCatalogue: MethodCatalogue; forecast?: Forecast } =
    $props();
  const { form, draft, kind, problemIn } = getFormContext();
  const usesModel = $derived(!draft.pictures || (forecast?.usesModel ?? false));
  const unusual = $derived(
    !BUNDLED.includes(draft.model) ||
      draft.detection.protocol === 'published' ||
      Boolean(draft.moreSeeds ?? draft.vary_keys),
  );
  let advanced = $state(false);

  // A setting that changes what the numbers mean is never out of sight.
  $effect(() => {
    if (unusual) advanced = true;
  });
</script>

<details bind:open={advanced}>
  <summary>Advanced settings <small>quality, repeats and detection</small></summary>
  <div class="stack advanced">
    <section class="stack tight">
      <h2>Quality</h2>
      <Metrics {methodCatalogue} />
    </section>
    <Repeats />
    <section class="stack tight">
      <h2>Model and detection</h2>
      {#if usesModel}<ModelMenu chosen={draft.model} onchange={(name) => chooseModel(form, name)} />
        <AutoencoderMenu />
        <PrecisionMenu />
        <Disclosure name="Settings of generation" invalid={Boolean(problemIn('generation'))}>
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
              ({ name }) =>
                (kind() === 'video' && !draft.pictures) || !['num_frames', 'fps'].includes(name),
            )}
            defaults={forecast?.experiment.generation}
            problem={problemIn('generation')}
            bind:values={draft.generation}
          />
        </Disclosure>{:else}<small>This experiment needs no diffusion model.</small>{/if}
      <Disclosure name="Settings of detection" invalid={Boolean(problemIn('detection'))}>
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
          problem={problemIn('detection')}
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

<style>
  summary {
    color: var(--ink);
    font-size: 13px;
    font-weight: 550;
  }
  .advanced {
    gap: 18px;
    margin-top: 14px;
  }
</style>
