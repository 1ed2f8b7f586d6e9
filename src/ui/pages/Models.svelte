<script lang="ts">
  import { formatBytes } from '../../core/formats/display.ts';
  import { sum } from '../../core/math/numbers.ts';
  import { AUTOENCODERS, CATALOGUE } from '../../diffusion/catalogue.ts';
  import type { StoredModel } from '../../diffusion/open-model.ts';
  import { HELPERS, TRUSTMARK_URL } from '../../networks/helpers/catalogue.ts';
  import DropZone from '../components/DropZone.svelte';
  import FileButton from '../components/FileButton.svelte';
  import Notice from '../components/Notice.svelte';
  import { machine } from '../engine/compute.svelte.ts';
  import { jobManager } from '../engine/job-manager.svelte.ts';
  import { models } from '../engine/models.svelte.ts';
  import { remember } from '../engine/preferences.ts';
  import DownloadWarning from '../models/DownloadWarning.svelte';
  import { type GpuWarning, gpuWarning } from '../models/gpu-warning.ts';
  import GpuMemoryMenu from '../models/GpuMemoryMenu.svelte';
  import IntegratedGpuNotice from '../models/IntegratedGpuNotice.svelte';
  import ModelCard from '../models/ModelCard.svelte';
  import PrecisionMenu from '../models/PrecisionMenu.svelte';
  import { gpuShortfall, gpuSummary } from '../models/shortfalls.ts';
  import { statedMemory } from '../models/stated-memory.svelte.ts';
  import Transfer from '../models/Transfer.svelte';

  let address = $state('');
  let preparing = $state(false);
  /** A download that waits for the user's word. */
  let held = $state<{ name: string; warning: GpuWarning }>();
  const listed = (name: string): boolean =>
    [...CATALOGUE, ...AUTOENCODERS, ...HELPERS].some(({ id }) => id === name);
  const others = $derived(models.stored.filter(({ name }) => !listed(name)));
  const isAutoencoder = ({ summary }: StoredModel): boolean => Boolean(summary?.isAutoencoder);
  const isData = ({ summary }: StoredModel): boolean =>
    summary !== undefined && !summary.defaults && !summary.isAutoencoder;

  async function add(event: SubmitEvent): Promise<void> {
    event.preventDefault();
    const name = address.trim();
    preparing = true;
    const warning = await gpuWarning(name, true).finally(() => (preparing = false));
    if (warning) held = { name, warning };
    else download(name);
  }

  function download(name: string): void {
    held = undefined;
    void models.download(name);
  }

  // A warning speaks of the address and the settings that it was given for.
  $effect(() => {
    void [address, machine.precision, statedMemory.gigabytes];
    held = undefined;
  });

  void models.refresh();
  $effect(() => remember('hub', models.hub.endpoint));
  $effect(() => remember('trustmark-url', models.hub.trustmarkUrl));
</script>

<main>
  <div class="page narrow">
    <div>
      <h1>Models</h1>
      <p class="soft">
        Downloads are kept in this browser: {formatBytes(
          sum(models.stored.map(({ bytes }) => bytes)),
        )} stored{models.room < Infinity ? `, room for ${formatBytes(models.room)}` : ''}.
        {gpuSummary(machine.adapter)}
      </p>
    </div>
    <IntegratedGpuNotice />
    <div class="device">
      <PrecisionMenu />
      {#if !gpuShortfall(machine.adapter)}<GpuMemoryMenu />{/if}
    </div>
    {#if jobManager.job}
      <Notice>
        A run is under way. Models can be timed, checked and deleted when it has ended.
      </Notice>
    {/if}
    <ul class="stack plain" aria-label="Models">
      {#each CATALOGUE as entry (entry.id)}<ModelCard name={entry.id} {entry} />{/each}
      {#each others.filter((each) => !isData(each) && !isAutoencoder(each)) as { source, name } (source)}<ModelCard
          {name}
        />{/each}
    </ul>
    <h2>Autoencoders</h2>
    <ul class="stack plain" aria-label="Autoencoders">
      {#each AUTOENCODERS as entry (entry.id)}<ModelCard name={entry.id} {entry} />{/each}
      {#each others.filter(isAutoencoder) as { source, name } (source)}<ModelCard {name} />{/each}
    </ul>
    <section class="card padded stack">
      <h2>Another model or autoencoder</h2>
      <p class="soft">
        Any Stable Diffusion 1 or 2 in diffusers' folders, with safetensors weights or as an ONNX
        export. A DDPM or an AutoencoderKL with safetensors weights works too. So does SDXL, which
        Tidemark has run only on random weights.
      </p>
      <form class="row" onsubmit={add}>
        <input
          type="text"
          aria-label="Hub id or URL"
          placeholder="owner/name, owner/name@revision or a URL"
          required
          bind:value={address}
        />
        <button
          disabled={preparing || Boolean(models.transfer)}
          title={models.transfer && 'One download runs at a time.'}
        >
          Add
        </button>
      </form>
      {#if held}
        {@const { name, warning } = held}
        <DownloadWarning
          {warning}
          ondownload={() => download(name)}
          onclose={() => (held = undefined)}
        />
      {/if}
      <DropZone ondrop={(files) => models.import(files)}>
        Drop a model's folder here, or
        <FileButton
          folder
          onpick={(files) => models.import(files.map((file) => [file.webkitRelativePath, file]))}
        >
          Choose a folder
        </FileButton>
      </DropZone>
      <Transfer
        owns={(name) =>
          name !== 'dataset' &&
          !name.startsWith('pictures/') &&
          !listed(name) &&
          !others.some((other) => other.name === name)}
      />
      <details>
        <summary>Access token and mirror</summary>
        <div class="stack">
          <label class="field">
            Hugging Face token, for gated models. It is not saved, and goes to the Hub alone.
            <input type="password" autocomplete="off" bind:value={models.hub.token} />
          </label>
          <label class="field">
            Address of the Hub <input
              type="text"
              placeholder="https://huggingface.co"
              bind:value={models.hub.endpoint}
            />
          </label>
          <label class="field">
            Address of TrustMark's files
            <input type="text" placeholder={TRUSTMARK_URL} bind:value={models.hub.trustmarkUrl} />
          </label>
        </div>
      </details>
    </section>
    {#if others.some(isData)}
      <h2>Datasets and picture folders</h2>
      <ul class="stack plain" aria-label="Datasets">
        {#each others.filter(isData) as { source, name } (source)}<ModelCard {name} />{/each}
      </ul>
    {/if}
    <h2>Helper networks <small>A run downloads those that it needs</small></h2>
    <ul class="stack plain" aria-label="Helper networks">
      {#each HELPERS as helper (helper.id)}<ModelCard
          name={helper.id}
          entry={{ ...helper, verified: false }}
        />{/each}
    </ul>
  </div>
</main>

<style>
  .device {
    display: grid;
    grid-template-columns: repeat(auto-fit, minmax(260px, 1fr));
    align-items: start;
    gap: 12px 24px;
  }
  form input {
    flex: 1;
  }
  details > div {
    margin-top: 8px;
  }
</style>
