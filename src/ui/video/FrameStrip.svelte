<script lang="ts">
  import { mean } from '../../core/math/numbers.ts';
  import type { ClipView } from '../../lab/background/picture-viewer.ts';
  import type { Detection, Tampering } from '../../watermarks/watermark.ts';
  import BlobImage from '../components/BlobImage.svelte';

  interface Props {
    clip: ClipView;
    detection?: Detection;
    tampering?: Tampering;
    current: number;
    onpick: (index: number) => void;
  }
  const { clip, detection, tampering, current, onpick }: Props = $props();
  /** A model that compresses time has fewer frames of noise, whose values belong under no one frame. */
  const ofEachFrame = (values: unknown): number[] | undefined =>
    Array.isArray(values) && values.length === clip.frames.length ? values : undefined;
  const scores = $derived(ofEachFrame(detection?.frame_scores));
  /** Bit accuracies need two. */
  const decimals = $derived(scores?.every((score) => Math.abs(score) <= 1) ? 2 : 1);
  const positions = $derived(
    detection?.is_watermarked ? ofEachFrame(detection.frame_positions) : undefined,
  );

  function remark(index: number): string {
    const position = positions?.at(index);
    const changed = tampering ? mean(tampering.masks[index]) : 0;
    if (position === undefined) return '';
    if (position < 0) return tampering ? 'foreign' : 'unread';
    return changed > 0.02 ? 'edited' : position === index ? '' : `was ${position + 1}`;
  }
  // Records of the first release name no score, and keep this under `rule`.
  const frameRule = $derived(detection?.score_name ? detection.frame_rule : detection?.rule);
</script>

<div class="strip" role="group" aria-label="Frames">
  {#each clip.frames as frame, index (index)}
    <button aria-pressed={index === current} onclick={() => onpick(index)}>
      <BlobImage blob={frame} alt="Frame {index + 1}" />
      <small>{scores?.at(index)?.toFixed(decimals)}</small>
      <small class="remark">{remark(index)}</small>
    </button>
  {/each}
</div>
{#if frameRule}<small>
    {scores ? 'Under each frame is its own score.' : ''} The clip's score comes from this rule: {frameRule}.
  </small>{/if}

<style>
  .strip {
    display: flex;
    gap: 2px;
    overflow-x: auto;
  }
  button {
    display: grid;
    flex: 1 0 46px;
    align-content: start;
    grid-template-columns: minmax(0, 1fr);
    gap: 0;
    max-width: 72px;
    padding: 2px;
    border-color: transparent;
  }
  [aria-pressed='true'] {
    border-color: var(--accent);
  }
  button small {
    font-size: 10.5px;
  }
  .remark {
    color: var(--warn);
    font-weight: 600;
  }
</style>
