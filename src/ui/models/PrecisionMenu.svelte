<script lang="ts">
  import type { PrecisionChoice } from '../../core/host/runtime.ts';
  import { machine } from '../engine/compute.svelte.ts';
  import { jobManager } from '../engine/job-manager.svelte.ts';

  const HELP: Record<PrecisionChoice, string> = {
    auto: 'A model with fp16 files runs in fp16, and any other in fp32.',
    fp16: 'Takes half the memory. An ONNX export, such as the pocket model, keeps its own precision.',
    fp32: 'Takes twice the memory, and gives the numbers of a processor.',
  };
  const help = $derived(
    machine.offersHalves()
      ? HELP[machine.precision]
      : 'This backend has no half precision, so models run in fp32.',
  );
  const id = $props.id();
</script>

<div class="stack tight">
  <label class="field">
    Precision
    <select
      value={machine.precision}
      disabled={Boolean(jobManager.job)}
      title={jobManager.job && 'The precision cannot change during a run.'}
      aria-describedby={id}
      onchange={(event) => machine.choosePrecision(event.currentTarget.value as PrecisionChoice)}
    >
      <option value="auto">Automatic</option>
      <option value="fp16" disabled={!machine.offersHalves()}>Half (fp16)</option>
      <option value="fp32">Full (fp32)</option>
    </select>
  </label>
  <small {id}>{help}</small>
</div>

<style>
  label {
    max-width: 320px;
  }
</style>
