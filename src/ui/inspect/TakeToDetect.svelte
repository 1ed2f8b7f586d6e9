<script lang="ts">
  import { messageOf } from '../../core/errors.ts';
  import Meter from '../components/Meter.svelte';
  import Notice from '../components/Notice.svelte';
  import { keyring } from '../engine/background.ts';
  import { WorkerTask } from '../engine/worker-task.svelte.ts';
  import { keys } from '../keys/keys.svelte.ts';
  import { completeKey } from '../keys/single-picture.ts';
  import { route } from '../route.svelte.ts';
  import { singleWatermarkProblem } from '../setup/problem.ts';
  import { jsonCopy } from '../state/storage.ts';
  import { workspace } from '../state/workspace.svelte.ts';
  import type { Inspecting } from './inspecting.svelte.ts';

  interface Props {
    inspecting: Inspecting;
    /** A key is saved only once a picture has been made with it. */
    disabled: boolean;
    /** Called before this component's own worker loads the model. */
    onstart: () => void;
  }
  const { inspecting, disabled, onstart }: Props = $props();
  const workerTask = new WorkerTask();

  async function take(): Promise<void> {
    const { watermark, modelSettings } = inspecting;
    try {
      const parsed = await keyring.parse(jsonCopy(watermark));
      const needsFitting = await keyring.needsFitting(parsed);
      if (needsFitting) onstart();
      const spec = needsFitting ? await completeKey(workerTask, watermark, modelSettings) : parsed;
      if (!spec) return;
      const detect = workspace.detect.value;
      detect.key = (await keys.save(spec, 'From Inspect')).id;
      if (!inspecting.marksPhotograph) detect.models.image = modelSettings.model;
      route.go('detect');
    } catch (error) {
      workerTask.error = messageOf(error);
    }
  }
</script>

{#if workerTask.busy}
  <Meter
    label={workerTask.task ?? 'Loading the model'}
    share={workerTask.share}
    oncancel={() => workerTask.cancel()}
  />
{:else}
  <div class="row wrap">
    <button {disabled} onclick={take}>Save this key and open Detect</button>
    <small>With parameters of its own, this mark may not be found under the public key.</small>
  </div>
{/if}
{#if workerTask.error}<Notice kind="error">
    {singleWatermarkProblem(workerTask.error).text}
  </Notice>{/if}
