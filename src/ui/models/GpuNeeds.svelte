<script lang="ts">
  import { formatBytes } from '../../core/formats/display.ts';
  import type { DownloadEntry } from '../../diffusion/catalogue-entry.ts';
  import { machine } from '../engine/compute.svelte.ts';
  import { gpuNeeds, precisionHere } from './gpu-needs.ts';
  import { gpuShortfall } from './shortfalls.ts';

  const { entry }: { entry: DownloadEntry } = $props();
  const used = $derived.by(() => {
    const kind = entry.checkpoint ? 'export' : 'checkpoint';
    const isRefused = kind === 'export' && machine.precision === 'fp32';
    const precision = precisionHere(entry);
    const shortfall = gpuShortfall(machine.adapter, kind, precision, entry.gpu?.bufferBytes);
    return isRefused || machine.choice === 'wasm' || shortfall ? undefined : precision;
  });
</script>

{#if entry.gpu}
  WebGPU{entry.checkpoint ? ' with shader-f16' : ''}
  {#each gpuNeeds(entry) as { precision, bytes, measured } (precision)}
    <div class:used={precision === used}>
      {formatBytes(bytes)} in {precision}, {measured ? 'measured' : 'an estimate'}
      {#if precision === used}<span class="tag">Used here</span>{/if}
    </div>
  {/each}
{:else}None needed{/if}

<style>
  .used {
    font-weight: 600;
  }
  .tag {
    white-space: nowrap;
  }
</style>
