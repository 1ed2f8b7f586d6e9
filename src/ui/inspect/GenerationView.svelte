<script lang="ts">
  import type { Inspection } from '../../lab/inference/inspector.ts';
  import BlobImage from '../components/BlobImage.svelte';
  import { download } from '../components/download.ts';
  import Icon from '../components/Icon.svelte';
  import HeatMap from './HeatMap.svelte';

  const { inspection }: { inspection: Inspection } = $props();
  const { key, noise, embedded, markedAt, frames, picture } = $derived(inspection);
  let position = $derived(Math.floor(frames.length / 3));
  const frame = $derived(frames[position]);
</script>

<section class="card padded stack">
  <h2>
    <span class="tag">1</span> The key goes in
    <small>{markedAt ? `before step ${markedAt}` : 'at the start'}</small>
  </h2>
  <div class="tiles">
    {#each key as panel (panel.title)}<HeatMap {panel} caption="Key: {panel.title}" />{/each}
    <HeatMap panel={noise} caption="{noise.title}, all channels" />
    {#each embedded as panel (panel.title)}<HeatMap
        {panel}
        caption="Embedded: {panel.title}"
      />{/each}
  </div>
</section>

<section class="card padded stack">
  <div class="row spread wrap">
    <h2><span class="tag">2</span> The model draws</h2>
    <label class="row slider">
      <small>Step {frame.step} of {frames.at(-1)?.step}</small>
      <input
        type="range"
        aria-label="Denoising step"
        min="0"
        max={frames.length - 1}
        bind:value={position}
      />
    </label>
  </div>
  <div class="tiles">
    <HeatMap panel={frame.latent} caption="Latent after step {frame.step}" />
    <figure>
      <BlobImage blob={frame.expected} alt="What the model expects at step {frame.step}" />
      <figcaption><small>What the model then expects</small></figcaption>
    </figure>
    <figure>
      <BlobImage blob={picture} alt="Marked result" />
      <figcaption class="row spread">
        <small>The marked picture</small>
        <button
          class="icon"
          aria-label="Save the marked picture"
          onclick={() => download(picture, 'marked.png')}
        >
          <Icon name="save" />
        </button>
      </figcaption>
    </figure>
  </div>
</section>
