<script lang="ts">
  import type { ModelCheck } from '../../evaluation/check-model.ts';
  import { Errand } from '../engine/errand.svelte.ts';
  import BlobImage from '../parts/BlobImage.svelte';
  import Meter from '../parts/Meter.svelte';
  import Notice from '../parts/Notice.svelte';

  const { name, onclose }: { name: string; onclose: () => void } = $props();
  const errand = new Errand();
  let result = $state.raw<ModelCheck>();

  let copied = $state(false);

  // svelte-ignore state_referenced_locally
  void errand
    .run(name, (lane, report) => lane.check(name, report))
    .then((found) => (result = found));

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
    {#if result.picture}<div class="picture">
        <BlobImage
          blob={new Blob([result.picture.slice()])}
          alt="A lighthouse at sunset, as the model drew it"
        />
      </div>{/if}
    <pre>{report}</pre>
  </div>
{/if}

<style>
  .wrap {
    align-items: start;
    gap: 12px;
  }
  .picture {
    width: 180px;
  }
  pre {
    flex: 1 1 300px;
    min-width: 0;
    font-size: 11.5px;
    white-space: pre-wrap;
    overflow-wrap: anywhere;
  }
</style>
