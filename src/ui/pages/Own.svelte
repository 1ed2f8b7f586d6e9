<script lang="ts">
  import { ATTACK_PRESETS } from '../../attacks/presets.ts';
  import type { MethodCatalogue } from '../../lab/background/experiment-service.ts';
  import FieldError from '../components/FieldError.svelte';
  import Icon from '../components/Icon.svelte';
  import Meter from '../components/Meter.svelte';
  import Notice from '../components/Notice.svelte';
  import { isStored, TRUSTMARK, USUAL_CHOICE } from '../keys/trustmark.ts';
  import CheckResults from '../own/CheckResults.svelte';
  import MethodEditor from '../own/MethodEditor.svelte';
  import SinglePictures from '../own/SinglePictures.svelte';
  import { LATENT_BASELINES, ownDraft } from '../own/own-draft.svelte.ts';
  import { ownJob } from '../own/own-job.svelte.ts';
  import RunPanel from '../results/RunPanel.svelte';
  import FolderPicker from '../setup/FolderPicker.svelte';
  import { locateProblem } from '../setup/problem.ts';

  const PRESETS = ['suite', 'guide', 'waves'] as const;
  const { methodCatalogue }: { methodCatalogue: MethodCatalogue } = $props();
  const baselines = $derived([
    ...methodCatalogue.watermarks.filter(
      ({ name, canEmbed }) => canEmbed && (name !== TRUSTMARK || isStored(USUAL_CHOICE.variant)),
    ),
    ...methodCatalogue.watermarks.filter(
      ({ name }) => ownDraft.generates && LATENT_BASELINES.includes(name),
    ),
  ]);
  const settings = $derived(ownDraft.settings(baselines.map(({ name }) => name)));
  const hasOutcome = $derived(Boolean(ownJob.run ?? ownJob.findings ?? ownJob.error));
  const problem = $derived(ownJob.error === undefined ? undefined : locateProblem(ownJob.error));
  let outcome = $state<HTMLElement>();

  function evaluate(): void {
    if (!ownDraft.obstacle) void ownJob.evaluate(ownDraft.method, settings);
  }

  $effect(() => {
    if (hasOutcome && !ownJob.progress) outcome?.scrollIntoView({ block: 'nearest' });
  });
</script>

<main>
  <div class="page">
    <div>
      <h1>Evaluate my own method</h1>
      <p class="soft">
        Change a working watermark, attack or model, or bring a trained encoder and decoder, and see
        its row beside the baselines. Nothing leaves this machine.
      </p>
    </div>
    <div class="columns">
      <MethodEditor onsubmit={evaluate} />
      <div class="stack">
        <section class="card padded stack" aria-label="Experiment">
          <h2>Experiment</h2>
          <div class="pair">
            <label class="field">
              Pictures
              {#if ownDraft.needsGenerated}
                <select disabled title="This kind of method needs generated pictures.">
                  <option>Generated</option>
                </select>
              {:else}
                <select bind:value={ownDraft.choices.source}>
                  <option value="photographs">Photographs</option>
                  <option value="generated">Generated</option>
                  <option value="folder">My own</option>
                </select>
              {/if}
            </label>
            <label class="field">
              Samples <input type="number" min="1" bind:value={ownDraft.choices.samples} />
            </label>
            <FieldError text={problem?.field === 'max_samples' ? problem.text : undefined} />
          </div>
          {#if !ownDraft.generates && ownDraft.choices.source === 'folder'}
            <FolderPicker
              title="Unmarked pictures"
              folder={ownDraft.choices.folder}
              onchange={(folder) => (ownDraft.choices.folder = folder)}
            />
          {/if}
          <label class="field">
            Built-in attacks
            <select bind:value={ownDraft.choices.preset}>
              <option value="">None</option>
              {#each PRESETS as name (name)}
                <option value={name}>{ATTACK_PRESETS[name].title}</option>
              {/each}
            </select>
          </label>
          <div class="field" role="group" aria-label="Baselines">
            Baselines
            <div class="row wrap">
              {#each baselines as { name, title } (name)}
                <label class="chip">
                  <input
                    type="checkbox"
                    value={name}
                    bind:group={ownDraft.choices.baselines}
                  />{title}
                </label>
              {/each}
            </div>
          </div>
          {#if ownJob.progress}
            <Meter {...ownJob.progress} oncancel={() => ownJob.cancel()} />
          {:else}
            <button class="primary" disabled={Boolean(ownDraft.obstacle)} onclick={evaluate}>
              <Icon name="play" />Run evaluation
            </button>
            <button
              disabled={Boolean(ownDraft.obstacle)}
              onclick={() => ownJob.check(ownDraft.method, settings)}
            >
              <Icon name="check" />Check for mistakes
            </button>
            {#if ownDraft.obstacle}<small>{ownDraft.obstacle}</small>
            {:else if ownJob.stopped}<small role="status">Your method was stopped.</small>{/if}
          {/if}
        </section>
        {#if !['attack', 'model'].includes(ownDraft.choices.kind)}<SinglePictures />{/if}
        <section class="card padded stack tight">
          <h2>Is it in Python?</h2>
          <small>The command line takes it as it is. This writes a plugin to start from:</small>
          <code>tidemark new-plugin mine.py</code>
          <small>
            The guide <code>docs/own-method.md</code> goes from there to a LaTeX table. A file that
            you save here works there too, with <code>--plugin</code>.
          </small>
        </section>
      </div>
    </div>
    <div class="stack" bind:this={outcome}>
      {#if problem}<Notice kind="error">
          <span class="trace">{problem.summary}</span>
        </Notice>{/if}
      {#if ownJob.findings}<CheckResults findings={ownJob.findings} />{/if}
    </div>
    {#if ownJob.run}
      {#key ownJob.run}<RunPanel id={ownJob.run} {methodCatalogue} />{/key}
    {/if}
  </div>
</main>

<style>
  .columns {
    display: grid;
    grid-template-columns: minmax(0, 1fr) 320px;
    align-items: start;
    gap: 14px;
  }
  .pair {
    display: grid;
    grid-template-columns: minmax(0, 2fr) minmax(0, 1fr);
    gap: 8px;
  }
  .chip {
    color: var(--ink);
  }
  .trace {
    white-space: pre-wrap;
    overflow-wrap: anywhere;
  }
  @media (width < 820px) {
    .columns {
      grid-template-columns: minmax(0, 1fr);
    }
  }
</style>
