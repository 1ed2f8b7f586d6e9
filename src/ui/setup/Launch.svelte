<script lang="ts">
  import { countOf, formatDuration } from '../../core/formats/display.ts';
  import { BUNDLED } from '../../diffusion/catalogue.ts';
  import type { Forecast } from '../../lab/background/experiment-service.ts';
  import { mayFetchAhead } from '../../platform/browser/connection.ts';
  import Icon from '../components/Icon.svelte';
  import Notice from '../components/Notice.svelte';
  import { experimentService } from '../engine/background.ts';
  import { machine } from '../engine/compute.svelte.ts';
  import { estimate } from '../engine/estimate.ts';
  import { jobManager } from '../engine/job-manager.svelte.ts';
  import { describeDownloads } from './describe-downloads.ts';
  import type DownloadQuestion from './DownloadQuestion.svelte';
  import { getFormContext } from './form-context.ts';

  /** The screen comes first, and so does the reload that a new service worker may ask for. */
  const WARM_UP_DELAY_MS = 1000;
  const { draft, kind } = getFormContext();
  interface Props {
    experiment: { model: string };
    forecast?: Forecast;
    problem?: string;
    /** Why the last attempt to run or to open a file failed. It does not stop another. */
    failure?: string;
    /** Says what would run, for a place where the form may be out of sight. */
    named: boolean;
    onrun: () => void;
  }
  const { experiment, forecast, problem, failure, named, onrun }: Props = $props();
  const design = $derived.by(() => {
    if (!named || !forecast) return undefined;
    const { watermarks, attacks, searches } = forecast.experiment;
    const attackCount = Object.keys({ ...attacks, ...searches }).length;
    return `${countOf(watermarks.length, 'watermark')}, ${countOf(attackCount, 'attack')}`;
  });
  const time = $derived(
    // A run changes the pace, so this is read again after each.
    !jobManager.job && forecast?.denoiser && forecast.passes > 0
      ? estimate(forecast.denoiser, forecast.passes, forecast.samples)
      : undefined,
  );
  const downloads = $derived(problem ? '' : describeDownloads(forecast?.downloads ?? []));
  const modelToWarm = $derived(BUNDLED.find((name) => name === forecast?.denoiser?.model));
  let question = $state.raw<{
    Question: typeof DownloadQuestion;
    downloads: Forecast['downloads'];
  }>();

  async function run(): Promise<void> {
    if (!draft.fromLink && !forecast?.downloads.length) return onrun();
    // Ask again, since the forecast shown may be stale, and a link must never start a download without consent.
    const fresh = await experimentService.forecast(experiment).catch(() => undefined);
    if (fresh?.downloads.length === 0) return onrun();
    const { default: Question } = await import('./DownloadQuestion.svelte');
    question = { Question, downloads: (fresh ?? forecast)?.downloads ?? [] };
  }

  $effect(() => {
    const model = modelToWarm;
    if (!model) return;
    // Another backend or precision needs other workers.
    machine.computeFor(model);
    const stop = new AbortController();
    const timer = setTimeout(() => {
      if (mayFetchAhead())
        import('../engine/warm-up.ts')
          .then(({ warmUp }) => warmUp(model, stop.signal))
          .catch(() => undefined);
    }, WARM_UP_DELAY_MS);
    return () => {
      clearTimeout(timer);
      stop.abort();
    };
  });

  $effect(() => {
    void experiment;
    question = undefined;
  });
  const noun = $derived(forecast?.experiment.pictures?.media === 'video' ? 'clip' : 'picture');
</script>

{#if problem ?? failure}<Notice kind="error">{problem ?? failure}</Notice>{/if}
{#if question}
  <question.Question
    downloads={question.downloads}
    fromLink={Boolean(draft.fromLink)}
    onanswer={(agreed) => {
      question = undefined;
      if (agreed) onrun();
    }}
  />
{:else}
  <button class="primary run" disabled={Boolean(jobManager.job ?? problem)} onclick={run}>
    <Icon name="play" />Run evaluation
  </button>
  {#if jobManager.job}
    <small>A run is under way. Wait for it, or cancel it.</small>
  {:else if forecast && draft.pictures && !problem}
    <small>
      {countOf(forecast.samples, draft.moreSeeds ? 'sample' : noun)} · {forecast.usesModel
        ? `opens the diffusion model ${draft.model}`
        : 'no diffusion model'}
    </small>
  {:else if forecast && !problem}
    <small title="Stored work is not done again.">
      {#if time}{time.measured ? 'About' : 'Roughly'}
        <strong>{formatDuration(time.seconds)}</strong>
        {time.measured ? 'at the speed measured here' : "by the model's size"} ·{/if}
      {countOf(forecast.generations, kind() === 'video' ? 'clip' : 'picture')} · {countOf(
        forecast.inversions,
        'inversion',
      )}{forecast.pixelSteps > 0 ? ', plus the pixel watermarks' : ''}{#if design}<span
          class="design"
        >
          &nbsp;· {design}
        </span>{/if}
    </small>
  {/if}
  {#if downloads}<small>First downloads {downloads}.</small>{/if}
{/if}

<style>
  small {
    text-align: center;
    overflow-wrap: anywhere;
  }
  @media (width < 820px) {
    .design {
      display: none;
    }
  }
  .run {
    height: 40px;
    font-size: 14px;
  }
</style>
