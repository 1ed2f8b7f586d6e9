<script lang="ts">
  import { untrack } from 'svelte';
  import { BUNDLED } from '../../diffusion/catalogue.ts';
  import type { MethodCatalogue } from '../../lab/background/experiment-service.ts';
  import ErrorBoundary from '../components/ErrorBoundary.svelte';
  import Meter from '../components/Meter.svelte';
  import Notice from '../components/Notice.svelte';
  import { WorkerTask } from '../engine/worker-task.svelte.ts';
  import AttackView from '../inspect/AttackView.svelte';
  import Controls from '../inspect/Controls.svelte';
  import GenerationView from '../inspect/GenerationView.svelte';
  import GradientView from '../inspect/GradientView.svelte';
  import { Inspecting } from '../inspect/inspecting.svelte.ts';
  import { LiveInspection } from '../inspect/live-inspection.svelte.ts';
  import PairView from '../inspect/PairView.svelte';
  import { attackAt } from '../inspect/strengths.ts';
  import TakeToDetect from '../inspect/TakeToDetect.svelte';
  import ReloadHint from '../own/ReloadHint.svelte';
  import { ownPlugin } from '../own/own-plugin.svelte.ts';
  import { singleWatermarkProblem } from '../setup/problem.ts';
  import Share from '../setup/Share.svelte';
  import HistoryButton from '../state/HistoryButton.svelte';
  import { openInspectLink } from '../state/inspect-link.ts';
  import LinkNotices from '../state/LinkNotices.svelte';
  import UndoNotice from '../state/UndoNotice.svelte';
  import type { InspectSettings } from '../state/view-settings.ts';
  import { workspace } from '../state/workspace.svelte.ts';
  import type { OpenedLink } from '../state/workspace.ts';
  import { recordedPairOf } from '../story/recorded.ts';

  /** Typing does not start new work at every key. */
  const TYPING_PAUSE_MS = 250;
  interface Props {
    methodCatalogue: MethodCatalogue;
    link?: OpenedLink;
    /** The controls of a lesson. */
    lesson?: Inspecting;
  }
  const { methodCatalogue: builtIn, link, lesson }: Props = $props();
  const methodCatalogue = $derived(lesson ? builtIn : ownPlugin.addTo(builtIn));
  const saved = $derived(link ? openInspectLink(workspace, link) : workspace.inspect);
  const inspecting = $derived(lesson ?? new Inspecting(saved.value, methodCatalogue));
  const { settings, algorithm, subject } = $derived(inspecting);
  const workerTask = new WorkerTask();
  const live = new LiveInspection(workerTask, { showsSteps: true });
  const methods = $derived(
    methodCatalogue.watermarks.filter(
      ({ media, hasOwnGenerator }) => media === 'image' && !hasOwnGenerator,
    ),
  );
  const method = $derived(methods.find(({ name }) => name === algorithm));
  const problem = $derived(
    workerTask.error === undefined ? undefined : singleWatermarkProblem(workerTask.error),
  );
  const { chain, value: strength } = $derived(attackAt(settings.attack, settings.notch));
  const drawn = $derived(live.shows(subject));
  const judged = $derived(live.shows(subject, chain));
  /** A large model takes minutes, so it draws only when it is asked to. */
  const automatic = $derived(BUNDLED.includes(subject.experiment.model));
  const task = $derived(
    judged ? 'Decoding the steps' : drawn ? 'Looking for the mark' : 'Making the pictures',
  );
  const generate = (): void => live.request(subject, chain);

  function describe(earlier: InspectSettings): string {
    const { algorithm, marksPhotograph } = new Inspecting(earlier, methodCatalogue);
    return `${algorithm} on ${marksPhotograph ? earlier.photograph : `“${earlier.prompt}”`}`;
  }

  $effect(() => {
    void [subject, chain];
    if (!method) return;
    if (untrack(() => drawn)) return untrack(generate);
    if (!automatic) return;
    const timer = setTimeout(generate, TYPING_PAUSE_MS);
    return () => clearTimeout(timer);
  });

  $effect(() => {
    const probe = judged ? live.probe : undefined;
    inspecting.found = probe && {
      ...probe,
      algorithm,
      attack: settings.attack,
      strength: chain.length > 0 ? strength : undefined,
    };
  });
</script>

<main>
  <div class="page medium">
    {#if !lesson}
      <div class="row spread wrap">
        <h1>Inspect a watermark</h1>
        <div class="row">
          <HistoryButton {saved} {describe} />{#if !inspecting.isOwn}<Share
              content={() => inspecting.shared()}
            />{/if}
        </div>
      </div>
      <UndoNotice {saved} text="Your settings were replaced." action="Undo" />
    {/if}
    {#if link}<LinkNotices
        {link}
        isChanged={saved.isChanged}
        onreset={() => saved.replace(saved.initial, "Before going back to the link's")}
      />{/if}
    <Controls
      {methods}
      {method}
      {inspecting}
      inLesson={Boolean(lesson)}
      {problem}
      ongenerate={generate}
    />
    {#if !lesson && !inspecting.isOwn && inspecting.editable && Object.keys(inspecting.parameters).length > 0}
      <TakeToDetect {inspecting} disabled={!drawn} onstart={() => automatic || live.cancel()} />
    {/if}
    <div class="progress">
      {#if workerTask.busy}
        <Meter
          label={workerTask.task ?? task}
          share={workerTask.share}
          oncancel={() => live.cancel()}
        />
      {:else if !method}<Notice>
          The key that was chosen has been deleted. Choose another. <ReloadHint />
        </Notice>
      {:else if problem}<Notice kind="error">
          {problem.text}
        </Notice>
      {:else if judged}<small>Computed in this tab. Change anything, and it follows.</small>
      {:else}<small>Press Generate to compute these settings.</small>{/if}
    </div>
    <PairView
      inspection={live.inspection}
      recorded={recordedPairOf(subject)}
      photograph={subject.request.photograph}
      stale={!drawn}
    />
    <ErrorBoundary>
      <AttackView attacks={methodCatalogue.attacks} {inspecting} {live} stale={!judged} />
    </ErrorBoundary>
    {#if live.inspection?.mechanism}
      <GenerationView
        bind:chosen={settings.frame}
        expectations={live.expectations}
        mechanism={live.inspection.mechanism}
        stale={!drawn}
      />
    {/if}
    {#if method && !lesson}
      <GradientView
        attacks={methodCatalogue.attacks}
        {subject}
        {algorithm}
        number={live.inspection?.mechanism ? 4 : 3}
        onstart={() => automatic || live.cancel()}
      />
    {/if}
  </div>
</main>

<style>
  .progress {
    display: grid;
    align-items: center;
    min-height: 34px;
    margin: -8px 0;
  }
</style>
