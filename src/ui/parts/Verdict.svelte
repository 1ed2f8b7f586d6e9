<script lang="ts">
  import { formatValue } from '../../core/format.ts';
  import type { Detection } from '../../watermarks/watermark.ts';

  const { detection }: { detection: Detection } = $props();
</script>

<span class="state" class:done={detection.is_watermarked}>
  {detection.is_watermarked ? 'Detected' : 'Not detected'} · {formatValue(detection.score)}
</span>
