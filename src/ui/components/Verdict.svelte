<script lang="ts">
  import { formatValue } from '../../core/formats/display.ts';
  import type { Verdict } from '../../evaluation/session/session.ts';

  const PRODUCERS: Partial<Record<string, string>> = {
    SD1: 'Stable Diffusion 1',
    SD2: 'Stable Diffusion 2',
  };
  const { detection }: Pick<Verdict, 'detection'> = $props();
  const producer = $derived('found' in detection ? detection.found : undefined);
</script>

<span
  class="state"
  class:done={detection.is_watermarked}
  title={detection.rule && `Detected if ${detection.rule}`}
>
  {#if producer === 'TrustMark'}Found: TrustMark
  {:else if producer}Found: the mark of {PRODUCERS[String(producer)] ?? producer}
  {:else if 'other_message' in detection}Another message
  {:else if producer === null}No known mark
  {:else if detection.is_watermarked === undefined}Score {formatValue(detection.score)}
  {:else}{detection.is_watermarked ? 'Detected' : 'Not detected'} · {formatValue(detection.score)}
  {/if}
</span>
