<script lang="ts">
  import type { Snippet } from 'svelte';
  import { prefersReducedMotion } from 'svelte/motion';
  import type { ClipView } from '../../lab/background/picture-viewer.ts';
  import type { Detection, Tampering } from '../../watermarks/watermark.ts';
  import Icon from '../components/Icon.svelte';
  import FrameStrip from './FrameStrip.svelte';
  import Screen from './Screen.svelte';

  export interface Reel {
    title: string;
    /** Absent while it is being made. */
    clip?: ClipView;
    detection?: Detection;
    tampering?: Tampering;
  }

  const { reels, caption }: { reels: Reel[]; caption?: Snippet<[number]> } = $props();
  /** From 0 to 1. One clock drives all the players, whatever their frame counts. */
  let time = $state(0);
  let playing = $state(!prefersReducedMotion.current);
  const last = $derived(reels[reels.length - 1]);
  const count = $derived(last.clip?.frames.length ?? 1);
  const indexIn = (length: number): number => Math.min(length - 1, Math.floor(time * length));

  function seek(index: number): void {
    time = (index + 0.5) / count;
    playing = false;
  }

  $effect(() => {
    if (!playing || !last.clip) return;
    const timer = setInterval(
      () => (time = ((indexIn(count) + 1.5) % count) / count),
      1000 / Math.min(60, last.clip.fps),
    );
    return () => clearInterval(timer);
  });
</script>

<div class="views" class:single={reels.length === 1}>
  {#each reels as { title, clip, tampering }, place (place)}
    <figure class="stack tight">
      <Screen {clip} {tampering} label={title} index={indexIn(clip?.frames.length ?? 1)} />
      {@render caption?.(place)}
    </figure>
  {/each}
</div>
<div class="row">
  <button
    class="icon"
    aria-label={playing ? 'Pause the clips' : 'Play the clips'}
    onclick={() => (playing = !playing)}
  >
    <Icon name={playing ? 'pause' : 'play'} />
  </button>
  <input
    type="range"
    aria-label="Frame"
    min="0"
    max={count - 1}
    value={indexIn(count)}
    oninput={(event) => seek(event.currentTarget.valueAsNumber)}
  />
  <small class="number">Frame {indexIn(count) + 1} of {count}</small>
</div>
{#if last.clip}<FrameStrip
    clip={last.clip}
    detection={last.detection}
    tampering={last.tampering}
    current={indexIn(count)}
    onpick={seek}
  />{/if}

<style>
  .single {
    max-width: 320px;
  }
  input {
    flex: 1;
    min-width: 0;
  }
  small {
    width: 92px;
  }
</style>
