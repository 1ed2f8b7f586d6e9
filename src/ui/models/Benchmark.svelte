<script lang="ts">
  import { BUNDLED } from '../../diffusion/catalogue.ts';
  import { secondsPerPass } from '../../evaluation/diagnostics/stage-pace.ts';
  import type { StageTime } from '../../evaluation/diagnostics/time-stages.ts';
  import Meter from '../components/Meter.svelte';
  import Notice from '../components/Notice.svelte';
  import { experimentService } from '../engine/background.ts';
  import { machine } from '../engine/compute.svelte.ts';
  import { learnPace } from '../engine/learn-pace.ts';
  import { WorkerTask } from '../engine/worker-task.svelte.ts';

  const { name, onclose }: { name: string; onclose: () => void } = $props();
  const workerTask = new WorkerTask();
  const TITLES = { wasm: 'WebAssembly', webgpu: 'WebGPU' };
  let columns = $state.raw<{ title: string; times: StageTime[] }[]>([]);
  let current = $state('');

  async function measure(backend: keyof typeof TITLES): Promise<void> {
    current = TITLES[backend];
    const times = await workerTask.run(
      name,
      (worker, report) => worker.benchmark(name, report),
      backend,
    );
    const title = machine.describe(machine.computeFor('', backend));
    if (!times) return;
    columns = [...columns.filter((column) => column.title !== title), { title, times }];
    await learnFrom(times, backend);
  }

  async function learnFrom(times: StageTime[], backend: keyof typeof TITLES): Promise<void> {
    const { denoiser, experiment } = await experimentService.forecast({
      version: 1,
      model: name,
      watermarks: ['GS'],
    });
    const { workers, threads } = machine.computeFor(name, backend);
    // One worker was timed, and a run may have several with fewer threads each.
    const speedUp = (workers * threads) / machine.computeFor('', backend).threads;
    const seconds = secondsPerPass(times, {
      steps: experiment.detection.num_inference_steps,
      frames: experiment.generation.num_frames ?? 1,
    });
    if (denoiser) learnPace(denoiser, { passes: 1, seconds: seconds / speedUp }, backend);
  }

  async function measureAll(): Promise<void> {
    if (BUNDLED.includes(name) || !machine.adapter) await measure('wasm');
    if (machine.adapter && !machine.adapter.software) await measure('webgpu');
  }

  function measureBatch(size: typeof machine.batch): void {
    machine.batch = size;
    void measure('webgpu');
  }

  function gainOf(times: StageTime[]): string {
    const [alone, { milliseconds, batch }] = times.slice(-2);
    if (batch === 1) return 'no batches';
    return `${(alone.milliseconds / milliseconds).toFixed(1)}× with ${batch}`;
  }

  void measureAll();
</script>

{#if columns.length > 0}
  <table aria-label="Time of each stage">
    <thead>
      <tr>
        <th scope="col">Stage</th>{#each columns as { title } (title)}<th
            scope="col"
            class="number"
          >
            {title}
          </th>{/each}
      </tr>
    </thead>
    <tbody>
      {#each columns[0].times as { stage }, row (stage)}
        <tr>
          <th scope="row">{stage}</th>{#each columns as { title, times } (title)}<td class="number">
              {times[row].milliseconds.toFixed(1)} ms
            </td>{/each}
        </tr>
      {/each}
      <tr>
        <th scope="row">Gain from batches</th>
        {#each columns as { title, times } (title)}<td class="number">{gainOf(times)}</td>{/each}
      </tr>
    </tbody>
  </table>
{/if}
{#if workerTask.error}<Notice kind="error">{workerTask.error}</Notice>{/if}
{#if workerTask.busy}
  <Meter label="Timing on {current}" share={workerTask.share} oncancel={onclose} />
{:else}
  <div class="row wrap">
    {#if current === TITLES.webgpu}
      <label class="row">
        Batch size on WebGPU
        <select bind:value={() => machine.batch, measureBatch}>
          <option value={undefined}>Automatic</option>
          {#each [1, 2, 4, 8, 16] as size (size)}<option value={size}>{size}</option>{/each}
        </select>
      </label>
    {/if}
    {#if machine.adapter?.software && current !== TITLES.webgpu}<button
        onclick={() => measure('webgpu')}
      >
        Also time the software GPU
      </button>{/if}
    <button class="quiet" onclick={onclose}>Close</button>
  </div>
{/if}
