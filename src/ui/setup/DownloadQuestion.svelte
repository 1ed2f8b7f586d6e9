<!-- Asks before a run's downloads if they came in a link, or may not fit the GPU. Otherwise it agrees at once. -->
<script lang="ts">
  import { onMount } from 'svelte';
  import type { Forecast } from '../../lab/background/experiment-service.ts';
  import Notice from '../components/Notice.svelte';
  import DownloadWarning from '../models/DownloadWarning.svelte';
  import { type GpuWarning, gpuWarning } from '../models/gpu-warning.ts';
  import { describeDownloads } from './describe-downloads.ts';

  interface Props {
    downloads: Forecast['downloads'];
    fromLink: boolean;
    onanswer: (agreed: boolean) => void;
  }
  const { downloads, fromLink, onanswer }: Props = $props();
  let checked = $state(false);
  let warning = $state<GpuWarning>();

  async function check(): Promise<void> {
    for (const { source, isWeights } of downloads)
      if (isWeights) warning ??= await gpuWarning(source, true);
    checked = true;
  }

  onMount(() => {
    let current = true;
    void check().then(() => current && !warning && !fromLink && onanswer(true));
    return () => (current = false);
  });
</script>

{#if fromLink}
  <Notice>These settings came in a link, and would download {describeDownloads(downloads)}.</Notice>
{/if}
{#if !checked}
  <small role="status">Checking this GPU's memory</small>
{:else if warning}
  <DownloadWarning {warning} ondownload={() => onanswer(true)} onclose={() => onanswer(false)} />
{:else}
  <div class="row">
    <button class="primary" onclick={() => onanswer(true)}>Download and run</button>
    <button onclick={() => onanswer(false)}>Not now</button>
  </div>
{/if}
