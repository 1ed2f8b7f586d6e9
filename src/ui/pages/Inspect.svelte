<script lang="ts">
  import type { MethodCatalogue } from '../../lab/background/experiment-service.ts';
  import type { Inspection, Probe } from '../../lab/inference/inspector.ts';
  import Icon from '../components/Icon.svelte';
  import Meter from '../components/Meter.svelte';
  import Notice from '../components/Notice.svelte';
  import { WorkerTask } from '../engine/worker-task.svelte.ts';
  import AttackView from '../inspect/AttackView.svelte';
  import GenerationView from '../inspect/GenerationView.svelte';
  import { inspecting } from '../inspect/inspecting.svelte.ts';
  import KeyMenu from '../keys/KeyMenu.svelte';
  import { keys, singleExperiment } from '../keys/keys.svelte.ts';
  import { route } from '../route.svelte.ts';
  import { linked } from '../setup/linked.svelte.ts';
  import ModelMenu from '../setup/ModelMenu.svelte';
  import Share from '../setup/Share.svelte';

  const { methodCatalogue }: { methodCatalogue: MethodCatalogue } = $props();
  const workerTask = new WorkerTask();
  const methods = $derived(methodCatalogue.watermarks.filter(({ media }) => media === 'image'));
  const method = $derived(methods.find(({ name }) => name === keys.algorithm));
  const experiment = $derived(
    singleExperiment(keys.key?.spec ?? keys.chosen, 'image', {
      ...(keys.chosen === 'link' && inspecting.settings),
      seed: inspecting.seed ?? 0,
      dataset: { prompts: [inspecting.prompt] },
    }),
  );
  let made = $state.raw<{ inspection: Inspection; chosen: string; model: string }>();
  const current = $derived(
    made?.chosen === keys.chosen && made.model === experiment.model ? made : undefined,
  );

  $effect(() => {
    if (!method) keys.chosen = methods[0].name;
  });

  async function generate(event: SubmitEvent): Promise<void> {
    event.preventDefault();
    const { chosen } = keys;
    const { model } = experiment;
    made = undefined;
    const inspection = await workerTask.run(model, async (worker, report) => {
      await worker.prepare(experiment, report);
      return worker.inspect(report);
    });
    made = inspection && { inspection, chosen, model };
  }

  async function probe(chain: unknown[]): Promise<Probe | undefined> {
    if (!workerTask.warm)
      return void (workerTask.error =
        'The worker that made this picture was stopped. Generate it again.');
    const found = await workerTask.run(experiment.model, (worker, report) =>
      worker.probe(chain, report),
    );
    if (found)
      inspecting.found = {
        algorithm: keys.algorithm,
        attacked: chain.length > 0,
        detection: found.detection,
      };
    return found;
  }
</script>

<main>
  <div class="page medium">
    {#if route.page === 'inspect'}
      <div class="row spread">
        <h1>Inspect a watermark</h1>
        <Share
          content={() => ({
            experiment,
            inspect: { attack: inspecting.attack, notch: inspecting.notch },
          })}
        />
      </div>
      {#if keys.chosen === 'link' && linked.keysRemoved}<Notice>
          The sender left their secret key out, so this link uses the public one.
        </Notice>{/if}
    {/if}
    <form class="toolbar" onsubmit={generate}>
      {#if !route.focused}<KeyMenu {methods} disabled={workerTask.busy} />{/if}
      <label class="field prompt">
        Prompt <input type="text" bind:value={inspecting.prompt} />
      </label>
      {#if !route.focused}<label class="field seed">
          Seed <input type="number" min="0" bind:value={inspecting.seed} />
        </label>{#if keys.chosen !== 'link'}<ModelMenu kind="image" labelled />{/if}{/if}
      <button class="primary" disabled={workerTask.busy}><Icon name="play" />Generate</button>
    </form>
    {#if method}<p class="about">
        {method.summary} <small><cite>{method.citation}.</cite></small>
      </p>{/if}
    {#if current}
      {#key current}
        <GenerationView inspection={current.inspection} />
        <AttackView attacks={methodCatalogue.attacks} {probe} />
      {/key}
    {:else if !workerTask.busy}
      <p class="card padded soft">
        Press Generate to follow the key into a picture and out again, on real data from the model.
      </p>
    {/if}
    {#if workerTask.busy}
      <Meter
        label={workerTask.task ?? (current ? 'Inverting' : 'Generating')}
        share={workerTask.share}
        oncancel={() => workerTask.cancel()}
      />
    {/if}
    {#if workerTask.error}<Notice kind="error">{workerTask.error}</Notice>{/if}
  </div>
</main>

<style>
  .toolbar .prompt {
    flex-grow: 2;
  }
  .toolbar .seed {
    flex: 0 1 80px;
  }
  .about {
    max-width: 820px;
  }
</style>
