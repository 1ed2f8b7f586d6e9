<script lang="ts">
  import type { Snippet } from 'svelte';
  import Notice from '../components/Notice.svelte';
  import { machine } from '../engine/compute.svelte.ts';
  import { jobManager } from '../engine/job-manager.svelte.ts';
  import type { GpuWarning } from './gpu-warning.ts';

  interface Props {
    warning: GpuWarning;
    /** Absent if the download cannot go on. */
    ondownload?: () => void;
    onclose: () => void;
    /** Buttons for other remedies. */
    children?: Snippet;
  }
  const { warning, ondownload, onclose, children }: Props = $props();

  function downloadForHalves(): void {
    machine.choosePrecision('fp16');
    ondownload?.();
  }
</script>

<Notice>{warning.text} Nothing was downloaded.</Notice>
<div class="row wrap">
  {#if warning.fitsInHalves && ondownload}<button
      class="primary"
      disabled={Boolean(jobManager.job)}
      title={jobManager.job && 'The precision cannot change during a run.'}
      onclick={downloadForHalves}
    >
      Choose fp16 and download
    </button>{/if}
  {@render children?.()}
  {#if ondownload}<button onclick={() => ondownload()}>Download anyway</button>{/if}
  <button class="quiet" onclick={onclose}>Not now</button>
</div>
