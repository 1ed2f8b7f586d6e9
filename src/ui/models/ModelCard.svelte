<script lang="ts">
  import { formatBytes } from '../../core/formats/display.ts';
  import type { DownloadEntry } from '../../diffusion/catalogue-entry.ts';
  import { BUNDLED, CATALOGUE, DEFAULT_MODEL, IMPORTED } from '../../diffusion/catalogue.ts';
  import { downloadSourceOf, HELPERS } from '../../networks/helpers/catalogue.ts';
  import DeleteButton from '../components/DeleteButton.svelte';
  import FileButton from '../components/FileButton.svelte';
  import Icon from '../components/Icon.svelte';
  import { machine } from '../engine/compute.svelte.ts';
  import { jobManager } from '../engine/job-manager.svelte.ts';
  import { models } from '../engine/models.svelte.ts';
  import { FORM_LINK, route } from '../route.svelte.ts';
  import { chooseModel } from '../setup/choose-model.ts';
  import { mediaOf } from '../setup/draft-media.ts';
  import { switchMedia } from '../setup/edit-form.ts';
  import { workspace } from '../state/workspace.svelte.ts';
  import Benchmark from './Benchmark.svelte';
  import Check from './Check.svelte';
  import DownloadWarning from './DownloadWarning.svelte';
  import { type GpuWarning, gpuWarning } from './gpu-warning.ts';
  import GpuNeeds from './GpuNeeds.svelte';
  import { gpuShortfall, storageShortfall } from './shortfalls.ts';
  import { statedMemory } from './stated-memory.svelte.ts';
  import Transfer from './Transfer.svelte';

  const { name, entry }: { name: string; entry?: DownloadEntry } = $props();
  const own = $derived(models.stored.find(({ source }) => source === `network:${name}`));
  const stored = $derived(own ?? models.stored.find((each) => each.name === name));
  const ready = $derived(BUNDLED.includes(name) || Boolean(stored?.summary));
  const helper = $derived(HELPERS.find(({ id }) => id === name));
  const isModel = $derived(BUNDLED.includes(name) || Boolean(stored?.summary?.defaults));
  let timing = $state(false);
  /** Why the download of `model` has not begun. */
  let shortfall = $state<{ model: string; warning: GpuWarning; hasRoom: boolean }>();
  let preparing = $state(false);
  let checking = $state(false);

  function use(model: string): void {
    chooseModel(workspace.lab, model);
    route.open(FORM_LINK);
  }

  function addAttack(): void {
    const draft = workspace.lab.value;
    switchMedia(workspace.lab, mediaOf(draft), 'image');
    draft.attacks.push({ chain: [{ name: 'AutoencoderRoundTrip', model: name }] });
    route.open(FORM_LINK);
  }

  /** `model` is this one, or the checkpoint that is offered in its place. */
  async function download(model: string, regardless = false): Promise<void> {
    shortfall = undefined;
    preparing = true;
    try {
      await models.refresh();
      const begun = models.stored.find((each) => each.name === model);
      const { bytes = 0 } = CATALOGUE.find(({ id }) => id === model) ?? entry ?? {};
      const storage = storageShortfall(bytes - (begun?.bytes ?? 0), models.room);
      const gpu = regardless || begun ? undefined : await gpuWarning(model, model !== name);
      const text = [gpu?.text, storage].filter(Boolean).join(' ');
      if (text) shortfall = { model, warning: { ...gpu, text }, hasRoom: !storage };
    } finally {
      preparing = false;
    }
    if (!shortfall) await models.download(model);
  }

  // A warning speaks of the settings that it was given for.
  $effect(() => {
    void [machine.precision, statedMemory.gigabytes];
    shortfall = undefined;
  });
</script>

<li class="card padded stack" aria-label={entry?.title ?? name}>
  <div class="row spread wrap">
    <div class="row wrap">
      <h2>{entry?.title ?? name}</h2>
      {#if entry}<span class="tag">{name}</span>{/if}
      {#if entry?.recommended}<span class="tag">Recommended</span>{/if}
      {#if ready || stored}
        <span class="state" class:done={ready}>
          {stored
            ? `${formatBytes(stored.bytes)} stored${own ? ', your file' : ready ? '' : ', incomplete'}`
            : 'Built in'}
        </span>
      {/if}
    </div>
    <div class="row wrap">
      {#if stored && !jobManager.job && !models.transfer}<DeleteButton
          what="this model"
          ondelete={() => models.remove(stored.source)}
        />{/if}
      {#if helper && !own && !jobManager.job}<FileButton
          multiple
          onpick={(files) => models.importHelper(name, files)}
        >
          Load from a file
        </FileButton>{/if}
      {#if isModel}
        <button disabled={timing || Boolean(jobManager.job)} onclick={() => (timing = true)}>
          Benchmark
        </button>
        <button disabled={checking || Boolean(jobManager.job)} onclick={() => (checking = true)}>
          Check this model
        </button>
        <button onclick={() => use(name)}>Use</button>
      {:else if stored?.summary?.isAutoencoder}
        <button onclick={addAttack}>Use as an attack</button>
      {:else if !ready && !name.startsWith(IMPORTED) && !helper?.remedy}
        <button
          disabled={preparing || Boolean(models.transfer)}
          title={models.transfer && 'One download runs at a time.'}
          onclick={() => download(name)}
        >
          <Icon name="save" />{stored ? 'Continue' : 'Download'}
        </button>
      {/if}
    </div>
  </div>
  {#if entry}
    <p class="soft">{entry.summary} {helper?.remedy}</p>
    <dl>
      <div>
        <dt>Size</dt>
        <dd>{formatBytes(entry.bytes)}</dd>
      </div>
      <div>
        <dt>GPU</dt>
        <dd><GpuNeeds {entry} /></dd>
      </div>
      <div>
        <dt>Run on real weights</dt>
        <dd>{entry.verified ? 'Yes' : 'Not yet by us'}</dd>
      </div>
      <div>
        <dt>Licence</dt>
        <dd>{entry.licence}</dd>
      </div>
    </dl>
    {#if entry.hub}<small>
        From <code>{entry.hub.replace(/(@\w{7})\w{33}$/, '$1')}</code>
      </small>{:else if helper?.site && !own}<small>
        From <code>{downloadSourceOf(helper, models.hub)}</code>, checked by hash
      </small>{/if}
  {/if}
  {#if shortfall}
    {@const { model, warning, hasRoom } = shortfall}
    <DownloadWarning
      {warning}
      ondownload={hasRoom ? () => download(model, true) : undefined}
      onclose={() => (shortfall = undefined)}
    >
      {#if entry?.checkpoint && model === name && hasRoom && !warning.fitsInHalves && !gpuShortfall(machine.adapter)}
        {@const checkpoint = entry.checkpoint}
        <button class="primary" onclick={() => download(checkpoint)}>
          Download {checkpoint} instead
        </button>
      {/if}
      <button onclick={() => use(DEFAULT_MODEL)}>Use the pocket model</button>
    </DownloadWarning>
  {/if}
  <Transfer owns={(other) => other === name && Boolean(entry ?? stored)} />
  {#if timing}<Benchmark {name} onclose={() => (timing = false)} />{/if}
  {#if checking}<Check {name} onclose={() => (checking = false)} />{/if}
</li>

<style>
  dl {
    display: grid;
    grid-template-columns: 0.6fr 2fr 1.2fr 2fr;
    gap: 6px 16px;
    font-size: 12.5px;
  }
  dt {
    color: var(--soft);
    font-size: 11.5px;
  }
  p,
  code {
    overflow-wrap: anywhere;
  }
  @media (width < 620px) {
    dl {
      grid-template-columns: 1fr 1.6fr;
    }
  }
</style>
