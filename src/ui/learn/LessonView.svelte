<script lang="ts">
  import { untrack } from 'svelte';
  import type { Report } from '../../evaluation/report/report.ts';
  import type { MethodCatalogue } from '../../lab/background/experiment-service.ts';
  import { jobManager } from '../engine/job-manager.svelte.ts';
  import { inspecting } from '../inspect/inspecting.svelte.ts';
  import { keys } from '../keys/keys.svelte.ts';
  import Inspect from '../pages/Inspect.svelte';
  import Lab from '../pages/Lab.svelte';
  import { draft, putAside } from '../setup/draft.svelte.ts';
  import { demoDraft } from '../setup/form.ts';
  import type { Attempt, Lesson, Outcome } from './lessons.ts';
  import Threshold from './Threshold.svelte';

  const {
    methodCatalogue,
    lesson,
    onpass,
  }: { methodCatalogue: MethodCatalogue; lesson: Lesson; onpass: () => void } = $props();
  const { view } = $derived(lesson);
  let choice = $state<string>();
  let rates = $state<Attempt['rates']>();
  let report = $state.raw<Report>();
  let outcome = $state<Outcome>();
  const earlier = jobManager.last?.id;

  function setUp(): void {
    if (view === 'threshold') return;
    if ('inspect' in view) {
      keys.chosen = view.inspect;
      Object.assign(inspecting, { found: undefined, notch: 0, attack: 'JPEGCompression' });
    }
    putAside('own');
    Object.assign(draft, demoDraft(), 'lab' in view ? structuredClone(view.lab) : {});
  }

  function check(event: SubmitEvent): void {
    event.preventDefault();
    outcome = lesson.check({ found: inspecting.found, report, rates }, choice);
    if (outcome.passed) onpass();
  }

  $effect.pre(() => untrack(setUp));
</script>

<section class="lesson" aria-label="Lesson">
  <div class="stack tight">
    <h1>{lesson.title}</h1>
    <p class="soft">{lesson.text}</p>
  </div>
  <form class="stack tight" onsubmit={check}>
    <p><strong>Task.</strong> {lesson.task}</p>
    <div class="row wrap">
      {#each lesson.choices ?? [] as each (each)}<label class="chip">
          <input type="radio" name="answer" value={each} bind:group={choice} />{each}
        </label>{/each}
      <button class="primary">Check</button>
    </div>
    <p class="outcome" class:passed={outcome?.passed} aria-live="polite">{outcome?.text}</p>
  </form>
</section>
{#if view === 'threshold'}
  <Threshold bind:rates />
{:else if 'inspect' in view}
  <Inspect {methodCatalogue} />
{:else}
  <Lab
    {methodCatalogue}
    lesson={{
      id: jobManager.last?.id === earlier ? undefined : jobManager.last?.id,
      onview: (view) => (report = view.run.state === 'done' ? view.report : undefined),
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
    color: var(--warn);
  }
  .passed {
    color: var(--accent);
    font-weight: 550;
  }
</style>
