<script lang="ts">
  import { messageOf } from '../../core/errors.ts';
  import type { Forecast, MethodCatalogue } from '../../lab/background/experiment-service.ts';
  import FieldError from '../components/FieldError.svelte';
  import FileButton from '../components/FileButton.svelte';
  import { experimentService } from '../engine/background.ts';
  import { jobManager } from '../engine/job-manager.svelte.ts';
  import { models } from '../engine/models.svelte.ts';
  import HistoryButton from '../state/HistoryButton.svelte';
  import { jsonCopy } from '../state/storage.ts';
  import UndoNotice from '../state/UndoNotice.svelte';
  import { workspace } from '../state/workspace.svelte.ts';
  import type { Form } from '../state/workspace.ts';
  import Advanced from './Advanced.svelte';
  import { attackLabels } from './attack-names.ts';
  import Attacks from './Attacks.svelte';
  import { describeDraft } from './describe-draft.ts';
  import { mediaOf } from './draft-media.ts';
  import { defaultDraft, resetForm, switchMedia } from './edit-form.ts';
  import { setFormContext } from './form-context.ts';
  import { labelOf, toExperiment } from './form.ts';
  import Launch from './Launch.svelte';
  import { draftOf } from './load-experiment.ts';
  import Pictures from './Pictures.svelte';
  import { locateProblem } from './problem.ts';
  import Prompts from './Prompts.svelte';
  import Share from './Share.svelte';
  import Watermarks from './Watermarks.svelte';

  interface Props {
    methodCatalogue: MethodCatalogue;
    /** It must stay the same while the component lives. */
    form: Form;
    inLesson: boolean;
    /** Whether a run is shown beside the form, with a Share button of its own. */
    besideRun: boolean;
    /** Shows nothing but the button that starts a run. */
    bare: boolean;
    /** Puts that button into a bar along the bottom of the window. */
    barred: boolean;
    onrun: (experiment: { model: string }) => void;
  }
  const { methodCatalogue, form, inLesson, besideRun, bare, barred, onrun }: Props = $props();
  // svelte-ignore state_referenced_locally
  const draft = form.value;
  let forecast = $state.raw<Forecast>();
  let refusal = $state<string>();
  let fileError = $state<string>();
  const readsPrompts = $derived(models.readsPrompts(draft.model));
  const experiment = $derived(toExperiment(jsonCopy(draft), methodCatalogue.attacks, readsPrompts));
  const kind = $derived(mediaOf(draft));
  const watermarks = $derived(
    methodCatalogue.watermarks.filter(
      ({ media, canEmbed }) =>
        canEmbed || (media === kind && !(draft.pictures && kind === 'video')),
    ),
  );
  const gap = $derived.by(() => {
    if (draft.watermarks.length === 0) return 'Choose at least one watermark.';
    if (draft.pictures?.unmarked === '')
      return `Choose a folder of unmarked ${kind === 'video' ? 'clips' : 'pictures'}.`;
    const lacksPrompts = !draft.pictures && readsPrompts && !draft.dataset && !draft.prompts.trim();
    return lacksPrompts ? 'Write or load at least one prompt.' : undefined;
  });
  const problem = $derived.by(() => {
    const message = gap ?? refusal ?? jobManager.error;
    if (!message) return undefined;
    const attacks = attackLabels(draft.attacks, methodCatalogue.attacks);
    return locateProblem(message, { attacks, watermarks: draft.watermarks.map(labelOf) });
  });

  // svelte-ignore state_referenced_locally
  setFormContext({
    form,
    draft,
    kind: () => kind,
    problemIn: (...path) =>
      path.every((key, index) => problem?.path[index] === key) ? problem : undefined,
  });

  $effect(() => {
    let current = true;
    jobManager.error = undefined;
    fileError = undefined;
    experimentService.forecast(experiment).then(
      (made) => {
        if (!current) return;
        forecast = made;
        refusal = undefined;
      },
      (error) => {
        if (current) refusal = messageOf(error);
      },
    );
    return () => (current = false);
  });

  async function open(files: File[]): Promise<void> {
    try {
      const opened = await experimentService.readExperiment(...files);
      form.replace(draftOf(opened, draft, methodCatalogue.attacks), 'Before opening a file');
    } catch (error) {
      fileError = messageOf(error);
    }
  }
</script>

<aside aria-label="Experiment" class:bare>
  <div class="sections" hidden={bare}>
    <UndoNotice
      saved={form}
      text="Your settings were replaced."
      action={form === workspace.lab ? 'Restore mine' : 'Undo'}
    />
    {#if draft.paper}
      <div class="row spread">
        <small>The report compares this with the paper's table.</small>
        <button class="link" onclick={() => (draft.paper = undefined)}>Stop comparing</button>
      </div>
    {/if}
    <div class="segments" role="group" aria-label="Media">
      {#each ['image', 'video'] as const as each (each)}<button
          aria-pressed={kind === each}
          onclick={() => switchMedia(form, kind, each)}
        >
          {each === 'image' ? 'Images' : 'Video'}
        </button>{/each}
    </div>
    <section class="stack tight">
      <h2>{kind === 'video' ? 'Clips' : 'Pictures'}</h2>
      <Pictures {methodCatalogue} forecast={(gap ?? refusal) ? undefined : forecast} />
    </section>
    <section class="stack tight">
      <h2>Watermarks</h2>
      <Watermarks
        latent={watermarks.filter(({ needsInversion }) => needsInversion)}
        pixel={watermarks.filter(({ needsInversion }) => !needsInversion)}
      />
      <small><a href="#/own">Add a method of your own</a></small>
    </section>
    <section class="stack tight">
      <h2>Attacks</h2>
      <Attacks methods={methodCatalogue.attacks} />
    </section>
    <section class="stack">
      <h2>Samples</h2>
      {#if draft.pictures}
        <label class="field">
          Seed of random attacks <input
            type="number"
            min="0"
            placeholder="0"
            bind:value={draft.seed}
          />
        </label>
        <FieldError text={problem?.field === 'seed' ? problem.text : undefined} />
      {:else}<Prompts {methodCatalogue} />{/if}
    </section>
    <Advanced {methodCatalogue} {forecast} />
    <div class="row wrap actions">
      <FileButton multiple accept=".json,.yaml,.yml" onpick={open}>Open experiment</FileButton>
      {#if !inLesson}<Share
          label={besideRun ? 'Share this form' : 'Share'}
          content={() => ({ experiment, picturesIdentity: forecast?.picturesIdentity })}
        />{/if}
      <button
        class="quiet"
        onclick={() => resetForm(form, inLesson ? form.initial : defaultDraft(kind))}
      >
        Reset
      </button>
      <HistoryButton
        saved={form}
        listsLinks={!inLesson}
        describe={(earlier) =>
          describeDraft(earlier, methodCatalogue.attacks)
            .map((row) => row.join(': '))
            .join('\n')}
      />
    </div>
  </div>
  <footer class="stack tight" class:barred>
    <Launch
      {experiment}
      {forecast}
      problem={(gap ?? refusal) && problem?.summary}
      failure={fileError ?? problem?.summary}
      named={barred}
      onrun={() => onrun(experiment)}
    />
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
  .sections :global(section > h2) {
    margin-bottom: 2px;
    font-size: 11px;
    letter-spacing: 0.07em;
    text-transform: uppercase;
    color: var(--soft);
  }
  .bare {
    border: 0;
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
