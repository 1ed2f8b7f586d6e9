<script lang="ts">
  import type { ModelCheck } from '../../evaluation/diagnostics/check-model.ts';
  import BlobImage from '../components/BlobImage.svelte';
  import Meter from '../components/Meter.svelte';
  import Notice from '../components/Notice.svelte';
  import { WorkerTask } from '../engine/worker-task.svelte.ts';

  const { name, onclose }: { name: string; onclose: () => void } = $props();
  const workerTask = new WorkerTask();
  let result = $state.raw<ModelCheck>();

  let copied = $state(false);

  // svelte-ignore state_referenced_locally
  void workerTask
    .run(name, (worker, report) => worker.check(name, report))
    .then((found) => (result = found));

  async function copy(text: string): Promise<void> {
    await navigator.clipboard.writeText(text);
    copied = true;
  }
</script>

{#if workerTask.busy}
  <Meter label="Generating, inverting and detecting" share={workerTask.share} oncancel={onclose} />
{:else if workerTask.error}
  <Notice kind="error">{workerTask.error}</Notice>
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
