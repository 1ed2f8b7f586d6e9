<script lang="ts">
  import { formatBytes } from '../../core/formats/display.ts';
  import { waitMessage } from '../../networks/downloads/wait-message.ts';
  import Meter from '../components/Meter.svelte';
  import Notice from '../components/Notice.svelte';
  import { models } from '../engine/models.svelte.ts';

  const { owns }: { owns: (name: string) => boolean } = $props();
  const progress = $derived(models.transfer?.progress);
  const label = $derived.by(() => {
    if (!progress) return 'Starting';
    const { path, phase, loaded, total } = progress;
    if (phase === 'waiting') return waitMessage(progress);
    return `${phase === 'checking' ? 'Checking' : 'Storing'} ${path}: ${formatBytes(loaded)}${total ? ` of ${formatBytes(total)}` : ''}`;
  });
</script>

{#if models.transfer && owns(models.transfer.name)}
  <Meter
    {label}
    share={progress?.total && progress.loaded / progress.total}
    oncancel={() => models.cancel()}
  />
{:else if models.failure && owns(models.failure.name)}
  <Notice kind="error">{models.failure.message}</Notice>
{/if}
