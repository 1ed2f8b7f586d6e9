<script lang="ts">
  import type { Report } from '../../evaluation/report/report.ts';
  import type { MethodCatalogue } from '../../lab/background/experiment-service.ts';
  import type { Shared } from '../../lab/link.ts';
  import { models } from '../engine/models.svelte.ts';
  import { Inspecting } from '../inspect/inspecting.svelte.ts';
  import Inspect from '../pages/Inspect.svelte';
  import Lab from '../pages/Lab.svelte';
  import { route } from '../route.svelte.ts';
  import { demoDraft, toExperiment } from '../setup/form.ts';
  import Share from '../setup/Share.svelte';
  import { openLesson } from '../state/lesson-state.ts';
  import LinkNotices from '../state/LinkNotices.svelte';
  import { jsonCopy } from '../state/storage.ts';
  import UndoNotice from '../state/UndoNotice.svelte';
  import { workspace } from '../state/workspace.svelte.ts';
  import type { OpenedLink } from '../state/workspace.ts';
  import type { Attempt, Lesson, LessonOutcome } from './lessons.ts';
  import Threshold from './Threshold.svelte';

  interface Props {
    methodCatalogue: MethodCatalogue;
    lesson: Lesson;
    link?: OpenedLink;
    /** Where a learner who has passed can go on. */
    next?: { title: string; link: string };
    onpass: () => void;
  }
  const { methodCatalogue, lesson, link, next, onpass }: Props = $props();
  const { view } = $derived(lesson);
  const { progress, form, inspect } = $derived(openLesson(workspace, lesson, link));
  const answers = $derived(progress.value);
  const inspecting = $derived(inspect && new Inspecting(inspect.value, methodCatalogue));
  const isChanged = $derived((form ?? inspect ?? progress).isChanged);
  let rates = $state<Attempt['rates']>();
  let report = $state.raw<Report>();
  let checked = $state.raw<{ attempt: string; outcome: LessonOutcome }>();
  /** Feedback is shown only as long as what it judged stays as it was. */
  const attempt = $derived(
    JSON.stringify([answers, inspect?.value, Boolean(inspecting?.found), Boolean(report)]),
  );
  const outcome = $derived(checked?.attempt === attempt ? checked.outcome : undefined);

  function shared(): Shared {
    const { id } = lesson;
    const { choice, threshold } = answers;
    if (inspecting) return { ...inspecting.shared(), lesson: { id, choice } };
    const draft = jsonCopy(form?.value ?? demoDraft());
    const experiment = toExperiment(
      draft,
      methodCatalogue.attacks,
      models.readsPrompts(draft.model),
    );
    return { experiment, lesson: form ? { id, choice } : { id, threshold } };
  }

  function check(event: SubmitEvent): void {
    event.preventDefault();
    const judged = lesson.check(
      { found: inspecting?.found, report, rates, isPlain: route.focused },
      answers.choice,
    );
    checked = { attempt, outcome: judged };
    if (judged.passed) onpass();
  }

  function reset(): void {
    form?.replace(form.initial, 'Before starting again');
    inspect?.replace(inspect.initial, 'Before starting again');
    progress.set(progress.initial);
    report = undefined;
  }

  function showRun(run: string): void {
    answers.run = run;
    report = undefined;
  }
</script>

<section class="lesson" aria-label="Lesson">
  <div class="stack tight">
    <h1>{lesson.title}</h1>
    <p class="soft">{lesson.text}</p>
    <div class="row wrap actions">
      <Share content={shared} plain={route.focused} />
      {#if !route.focused}<Share content={shared} label="Teacher's link" plain />{/if}
      {#if isChanged && !link}<button class="quiet" onclick={reset}>Start again</button>{/if}
    </div>
    {#if inspect}<UndoNotice
        saved={inspect}
        text="Your settings were replaced."
        action="Undo"
      />{/if}
    {#if link}<LinkNotices {link} {isChanged} onreset={reset} />{/if}
  </div>
  <form class="stack tight" onsubmit={check}>
    <p><strong>Task.</strong> {lesson.task}</p>
    <div class="stack tight" class:pinned={!lesson.choices}>
      <div class="row wrap">
        {#each lesson.choices ?? [] as each (each)}<label class="chip">
            <input type="radio" name="answer" value={each} bind:group={answers.choice} />{each}
          </label>{/each}
        <button class="primary">Check</button>
        {#if outcome?.passed && next}<a class="button" href={next.link}>{next.title}</a>{/if}
      </div>
      <p class="outcome" class:passed={outcome?.passed} aria-live="polite">{outcome?.text}</p>
    </div>
  </form>
</section>
{#if view === 'threshold'}
  <Threshold bind:rates bind:position={answers.threshold} />
{:else if inspecting}
  <Inspect {methodCatalogue} lesson={inspecting} />
{:else if form && 'lab' in view}
  <Lab
    {methodCatalogue}
    lesson={{
      form,
      run: answers.run,
      recorded: view.recorded,
      onstart: showRun,
      onview: (shown) => (report = shown?.run.state === 'done' ? shown.report : undefined),
    }}
  />
{/if}

<style>
  .lesson {
    display: grid;
    grid-template-columns: repeat(auto-fit, minmax(min(340px, 100%), 1fr));
    align-items: start;
    gap: 10px 32px;
    padding: 6px max(16px, 50vw - 516px) 12px;
    border-bottom: 1px solid var(--line);
    background: var(--panel);
  }
  .outcome {
    min-height: 1.45em;
    color: var(--warn);
  }
  .passed {
    color: var(--accent);
    font-weight: 550;
  }
  .actions {
    gap: 0;
    margin: 0 -11px;
  }
  /* On a phone the slider is a screen further down, so Check and its answer follow the reader. */
  @media (width < 820px) {
    .pinned {
      position: fixed;
      z-index: 2;
      inset: auto 0 0;
      padding: 8px 16px;
      border-top: 1px solid var(--line);
      background: var(--panel);
    }
    .pinned .outcome {
      min-height: 0;
    }
    .lesson:has(.pinned) ~ :global(main) {
      padding-bottom: 120px;
    }
  }
</style>
