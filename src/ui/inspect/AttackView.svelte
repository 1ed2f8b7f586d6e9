<script lang="ts">
  import { untrack } from 'svelte';
  import { formatValue } from '../../core/formats/display.ts';
  import type { MethodInfo } from '../../lab/background/experiment-service.ts';
  import type { Probe } from '../../lab/inference/inspector.ts';
  import BlobImage from '../components/BlobImage.svelte';
  import Verdict from '../components/Verdict.svelte';
  import Evidence from '../keys/Evidence.svelte';
  import HeatMap from './HeatMap.svelte';
  import { inspecting } from './inspecting.svelte.ts';
  import { STRENGTHS } from './strengths.ts';

  const {
    attacks,
    probe,
  }: { attacks: MethodInfo[]; probe: (chain: unknown[]) => Promise<Probe | undefined> } = $props();
  const { attack: name, notch } = $derived(inspecting);
  const [parameter, from, to, step] = $derived(STRENGTHS[name] ?? ['', 0, 0, 1]);
  const value = $derived(Number((from + Math.sign(to - from) * notch * step).toFixed(2)));
  const wanted = $derived(notch === 0 ? 'No attack' : `${parameter} ${value}`);
  const chain = $derived(notch === 0 ? [] : [{ name, [parameter]: value }]);
  let shown = $state.raw<Probe & { title: string; chain: unknown }>();
  let working = false;

  /** While the slider moves, only its latest position is worked on next. */
  async function catchUp(): Promise<void> {
    if (working) return;
    for (working = true; shown?.chain !== chain;) {
      const asked = { title: wanted, chain };
      const found = await probe(asked.chain);
      if (!found) break;
      shown = { ...found, ...asked };
    }
    working = false;
  }

  $effect(() => {
    void chain;
    void untrack(catchUp);
  });
</script>

<section class="card padded stack">
  <div class="row spread wrap">
    <h2><span class="tag">3</span> An attack, and what the detector recovers</h2>
    <div class="row wrap">
      <select
        aria-label="Attack"
        bind:value={inspecting.attack}
        onchange={() => (inspecting.notch = 0)}
      >
        {#each attacks.filter((each) => each.name in STRENGTHS) as each (each.name)}<option
            value={each.name}
          >
            {each.title}
          </option>{/each}
      </select>
      <label class="row slider">
        <small>{wanted}</small>
        <input
          type="range"
          aria-label="Strength of the attack"
          aria-valuetext={wanted}
          min="0"
          max={Math.round(Math.abs(to - from) / step)}
          bind:value={inspecting.notch}
        />
      </label>
    </div>
  </div>
  {#if shown}
    <div class="stack" class:stale={shown.chain !== chain} aria-busy={shown.chain !== chain}>
      <div class="tiles">
        <figure>
          <BlobImage blob={shown.picture} alt="What the detector sees" />
          <figcaption><small>Suspect picture: {shown.title}</small></figcaption>
        </figure>
        <HeatMap
          panel={shown.noise}
          caption="{shown.noise.title}, correlation {formatValue(shown.correlation)}"
        />
        {#each shown.recovered as panel (panel.title)}<HeatMap
            {panel}
            caption="Recovered: {panel.title}"
          />{/each}
      </div>
      <div role="status"><Verdict detection={shown.detection} /></div>
      <Evidence detection={shown.detection} />
    </div>
  {/if}
</section>

<style>
  .stale {
    opacity: 0.6;
  }
</style>
