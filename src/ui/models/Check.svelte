<script lang="ts">
  import type { ModelCheck } from '../../evaluation/check-model.ts';
  import { Errand } from '../engine/errand.svelte.ts';
  import Meter from '../parts/Meter.svelte';
  import Notice from '../parts/Notice.svelte';

  const { name, onclose }: { name: string; onclose: () => void } = $props();
  const errand = new Errand();
  let result = $state.raw<ModelCheck>();
  let source = $state<string>();
  let copied = $state(false);

  void errand
    .run((lane, report) => lane.check(name, report), { free: true })
    .then((found) => (result = found));

  $effect(() => {
    const address = (source =
      result?.picture &&
      URL.createObjectURL(new Blob([result.picture.slice()], { type: 'image/png' })));
    return () => URL.revokeObjectURL(address ?? '');
  });

  async function copy(text: string): Promise<void> {
    await navigator.clipboard.writeText(text);
    copied = true;
  }
</script>

{#if errand.busy}
  <Meter label="Generating, inverting and detecting" share={errand.share} oncancel={onclose} />
{:else if errand.error}
  <Notice kind="error">{errand.error}</Notice>
{:else if result}
  {@const { passed, report } = result}
  <div class="row">
    <span class="state {passed ? 'done' : 'failed'}" role="status">
      {passed ? 'Check passed' : 'Check failed'}
    </span>
    {#if isSecureContext}<button class="quiet" onclick={() => copy(report)}>
        {copied ? 'Copied' : 'Copy the report'}
      </button>{/if}
    <button class="quiet" onclick={onclose}>Close</button>
  </div>
  <div class="row wrap">
    {#if source}<img
        src={source}
        alt="What the model drew for: a lighthouse at sunset"
        width="180"
      />{/if}
    <pre>{report}</pre>
  </div>
{/if}

<style>
  .wrap {
    align-items: start;
    gap: 12px;
  }
  img {
    border-radius: 4px;
  }
  pre {
    flex: 1 1 300px;
    min-width: 0;
    font-size: 11.5px;
    white-space: pre-wrap;
    overflow-wrap: anywhere;
  }
</style>
