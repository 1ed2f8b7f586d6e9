<script lang="ts">
  import type { Offer } from '../../lab/desk.ts';
  import type { Inspection, Probe } from '../../lab/inspector.ts';
  import { Errand } from '../engine/errand.svelte.ts';
  import Making from '../inspect/Making.svelte';
  import Probing from '../inspect/Probing.svelte';
  import KeyMenu from '../keys/KeyMenu.svelte';
  import { keys, singleExperiment } from '../keys/keys.svelte.ts';
  import Icon from '../parts/Icon.svelte';
  import Meter from '../parts/Meter.svelte';
  import Notice from '../parts/Notice.svelte';
  import { draft } from '../setup/draft.svelte.ts';
  import ModelMenu from '../setup/ModelMenu.svelte';

  const { offer }: { offer: Offer } = $props();
  const errand = new Errand();
  const method = $derived(offer.watermarks.find(({ name }) => name === keys.algorithm));
  let prompt = $state('a lighthouse at sunset');
  let seed = $state<number | null>(0);
  let made = $state.raw<{ inspection: Inspection; chosen: string; model: string }>();
  const current = $derived(
    made?.chosen === keys.chosen && made.model === draft.model ? made : undefined,
  );

  async function generate(event: SubmitEvent): Promise<void> {
    event.preventDefault();
    const [{ chosen }, { model }] = [keys, draft];
    const experiment = singleExperiment(keys.key?.spec ?? chosen, {
      seed: seed ?? 0,
      dataset: { prompts: [prompt] },
    });
    made = undefined;
    const inspection = await errand.run(model, async (lane, report) => {
      await lane.prepare(experiment, report);
      return lane.inspect(report);
    });
    made = inspection && { inspection, chosen, model };
  }

  async function probe(chain: unknown[]): Promise<Probe | undefined> {
    if (errand.warm) return errand.run(draft.model, (lane, report) => lane.probe(chain, report));
    errand.error = 'The worker that made this picture was stopped. Generate it again.';
  }
</script>

<main>
  <div class="page medium">
    <h1>Inspect a watermark</h1>
    <form class="toolbar" onsubmit={generate}>
      <KeyMenu methods={offer.watermarks} disabled={errand.busy} />
      <label class="field prompt">Prompt <input type="text" bind:value={prompt} /></label>
      <label class="field seed">Seed <input type="number" min="0" bind:value={seed} /></label>
      <ModelMenu labelled />
      <button class="primary" disabled={errand.busy}><Icon name="play" />Generate</button>
    </form>
    {#if method}<p class="about">
        {method.summary} <small><cite>{method.citation}.</cite></small>
      </p>{/if}
    {#if current}
      {#key current}
        <Making inspection={current.inspection} />
        <Probing attacks={offer.attacks} {probe} />
      {/key}
    {:else if !errand.busy}
      <p class="card padded soft">
        Press Generate to follow the key into a picture and out again, on real data from the model.
      </p>
    {/if}
    {#if errand.busy}
      <Meter
        label={errand.task ?? (current ? 'Inverting' : 'Generating')}
        share={errand.share}
        oncancel={() => errand.cancel()}
      />
    {/if}
    {#if errand.error}<Notice kind="error">{errand.error}</Notice>{/if}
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
