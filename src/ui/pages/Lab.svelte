<script lang="ts">
  import { EXAMPLE } from '../../lab/background/example-id.ts';
  import type { MethodCatalogue } from '../../lab/background/experiment-service.ts';
  import type { RunView } from '../../lab/background/run-view.ts';
  import type { StoredRun } from '../../lab/stored-run.ts';
  import ErrorBoundary from '../components/ErrorBoundary.svelte';
  import Meter from '../components/Meter.svelte';
  import { jobManager } from '../engine/job-manager.svelte.ts';
  import RunPanel from '../results/RunPanel.svelte';
  import { linkTo, route } from '../route.svelte.ts';
  import { photographsDraft, toExperiment } from '../setup/form.ts';
  import FormSummary from '../setup/FormSummary.svelte';
  import { draftOf, withSenderPictures } from '../setup/load-experiment.ts';
  import Setup from '../setup/Setup.svelte';
  import { workspace } from '../state/workspace.svelte.ts';
  import type { Form, OpenedLink } from '../state/workspace.ts';
  import Story from '../story/Story.svelte';
  import Ways from '../story/Ways.svelte';

  interface Props {
    methodCatalogue: MethodCatalogue;
    link?: OpenedLink;
    lesson?: {
      form: Form;
      /** The learner's run, and the recorded one that stands in for it. */
      run?: string;
      recorded: string;
      onstart: (run: string) => void;
      onview: (view?: RunView) => void;
    };
  }
  const { methodCatalogue, link, lesson }: Props = $props();
  const form = $derived(lesson?.form ?? (link ? workspace.linkForm(link) : workspace.lab));
  const job = $derived(jobManager.form === form.name ? jobManager.job : undefined);
  const starting = $derived(job?.revision === 0 ? job : undefined);
  const addressed = $derived(link ? route.linkRun : route.id);
  const id = $derived(
    lesson ? lesson.run : (addressed ?? (link || route.showsForm ? undefined : job?.id)),
  );
  const home = $derived(!lesson && !link && !id && !starting && !route.showsForm);
  const bare = $derived(Boolean(lesson) && route.focused);
  let isShown = true;
  let split: HTMLElement;
  let main: HTMLElement;

  // The button that starts a run is disabled by it, and would take the keyboard's focus with it.
  $effect(() => {
    if (!(starting ?? id)) return;
    main.scrollIntoView({ block: 'start' });
    main.focus({ preventScroll: true });
  });

  $effect(() => () => (isShown = false));

  function run(experiment: { model: string }): void {
    // The user may have left by the time that the run is stored.
    const onstart = lesson?.onstart;
    void jobManager.start(experiment, form.name, (started) => {
      if (onstart) onstart(started);
      else if (isShown && link) route.open(`${linkTo('share', link.text)}?run=${started}`);
      else if (isShown) route.go('lab', started);
    });
  }

  function runOnPhotographs(): void {
    const { prompts, otherMedia } = form.value;
    form.replace(
      { ...photographsDraft(), prompts, otherMedia },
      'Before the example of photographs',
    );
    run(toExperiment(photographsDraft(), methodCatalogue.attacks));
  }

  function useSettingsOf({ experiment, environment, origin }: StoredRun): void {
    const draft = draftOf(experiment, form.value, methodCatalogue.attacks);
    const next =
      origin === 'imported'
        ? { ...withSenderPictures(draft, environment.pictures_identity), fromLink: true }
        : draft;
    form.replace(next, "Before using a run's settings");
    showSettings();
  }

  function showSettings(): void {
    const settings = split.querySelector('aside');
    settings?.scrollIntoView({ block: 'start' });
    settings?.querySelector('button')?.focus({ preventScroll: true });
  }
</script>

<div class="lab" class:home>
  {#if home}
    <div class="opening">
      <div class="page medium">
        <ErrorBoundary><Story /></ErrorBoundary><Ways
          oncompare={showSettings}
          onphotographs={runOnPhotographs}
        />
      </div>
    </div>
  {/if}
  <div class="split" class:bare class:results-first={!home} bind:this={split}>
    <Setup
      {methodCatalogue}
      {form}
      {bare}
      inLesson={Boolean(lesson)}
      besideRun={Boolean(id)}
      barred={home || bare}
      onrun={run}
    />
    <main tabindex="-1" bind:this={main}>
      <div class="page">
        {#if !lesson && !home && !starting && (link || !id)}<FormSummary
            {form}
            {link}
            brief={Boolean(id)}
          />{/if}
        {#if starting}
          <section class="card padded stack">
            <h1>Starting</h1>
            <Meter
              label={starting.preparing?.task ??
                (form.value.pictures ? 'Reading the pictures' : 'Loading the model')}
              share={starting.preparing?.share}
              oncancel={() => starting.cancel()}
            />
          </section>
        {:else if id}
          {#key id}<RunPanel
              {id}
              {methodCatalogue}
              place={lesson ? 'lesson' : 'lab'}
              onview={lesson?.onview}
              onuse={bare ? undefined : useSettingsOf}
            />{/key}
        {:else if lesson}<RunPanel id={lesson.recorded} {methodCatalogue} place="lesson" />
        {:else if home}<RunPanel id={EXAMPLE} {methodCatalogue} onuse={useSettingsOf} />{/if}
      </div>
    </main>
  </div>
</div>

<style>
  .lab {
    display: flex;
    flex: 1;
    flex-direction: column;
    min-height: 0;
  }
  /* The first page scrolls as a whole, above the bar that starts a run. */
  .home {
    position: relative;
    display: block;
    overflow-y: auto;
    scroll-padding-bottom: 110px;
  }
  .opening {
    border-bottom: 1px solid var(--line);
    background: linear-gradient(var(--panel), var(--page) 70%);
  }
  .opening .page {
    gap: 18px;
    padding-block: 26px 28px;
  }
  .home main {
    overflow: visible;
  }
  :is(.home, .bare) main {
    padding-bottom: 70px;
  }
  main {
    outline: none;
  }
  .bare {
    display: flex;
  }
  @media (width < 820px) {
    .home {
      overflow: visible;
    }
    .opening .page {
      padding-top: 12px;
    }
    /* The browser would hold the form in view, and let the results grow out of sight above it. */
    .results-first {
      overflow-anchor: none;
    }
    .results-first main {
      order: -1;
    }
  }
</style>
