<script lang="ts">
  import type { Mechanism } from '../../lab/inference/inspection.ts';
  import Term from '../components/Term.svelte';
  import HeatMap from './HeatMap.svelte';
  import Tile from './Tile.svelte';

  interface Props {
    mechanism: Mechanism;
    /** One picture for each of the mechanism's frames, once they are decoded. */
    expectations?: Blob[];
    stale: boolean;
    /** The position of the slider, once it has been moved. */
    chosen?: number;
  }
  let { mechanism, expectations, stale, chosen = $bindable() }: Props = $props();
  const { noise, embedded, markedAt, frames } = $derived(mechanism);
  const position = $derived(Math.min(frames.length - 1, chosen ?? Math.floor(frames.length / 3)));
  const frame = $derived(frames.at(position));
</script>

<section class="card padded stack">
  <div class="row spread wrap">
    <h2><span class="tag">3</span> How the mark got in</h2>
    {#if frame}
      <label class="row slider">
        <small>Step {frame.step} of {frames.at(-1)?.step}</small>
        <input
          type="range"
          aria-label="Denoising step"
          min="0"
          max={frames.length - 1}
          bind:value={() => position, (moved) => (chosen = moved)}
        />
      </label>
    {/if}
  </div>
  <p class="soft">
    The key goes into the <Term name="latent" />
    {markedAt ? `before step ${markedAt}` : 'at the start'}. The model then turns that noise into a
    picture, step by step.
  </p>
  <div class="tiles" class:stale>
    <HeatMap panel={noise} caption="{noise.title}, all channels" />
    {#each embedded as panel (panel.title)}
      <HeatMap {panel} caption="Embedded: {panel.title}" />
    {/each}
    {#if frame}
      <HeatMap panel={frame.latent} caption="Latent after step {frame.step}" />
      <Tile picture={expectations?.[position]} alt="What the model expects at step {frame.step}">
        What the model then expects
      </Tile>
    {/if}
  </div>
</section>
