<script lang="ts">
  import { formatValue } from '../../core/formats/display.ts';
  import type { MethodInfo } from '../../lab/background/experiment-service.ts';
  import Verdict from '../components/Verdict.svelte';
  import Evidence from '../keys/Evidence.svelte';
  import Bits from './Bits.svelte';
  import HeatMap from './HeatMap.svelte';
  import type { Inspecting } from './inspecting.svelte.ts';
  import type { LiveInspection } from './live-inspection.svelte.ts';
  import { attackAt, notchesOf, STRENGTHS } from './strengths.ts';
  import Tile from './Tile.svelte';

  interface Props {
    attacks: MethodInfo[];
    inspecting: Inspecting;
    live: LiveInspection;
    /** Whether the verdict belongs to earlier settings. */
    stale: boolean;
  }
  const { attacks, inspecting, live, stale }: Props = $props();
  const { settings } = $derived(inspecting);
  const { title } = $derived(attackAt(settings.attack, settings.notch));
  const { probe, attacked } = $derived(live);
  const written = $derived(live.inspection?.bits);
  const read = $derived(probe?.detection.bits);
</script>

<section class="card padded stack">
  <div class="row spread wrap">
    <h2><span class="tag">2</span> Attack it, and see what the detector recovers</h2>
    <div class="row wrap">
      <select
        aria-label="Attack"
        bind:value={settings.attack}
        onchange={() => (settings.notch = 0)}
      >
        {#each attacks.filter(({ name }) => name in STRENGTHS) as each (each.name)}
          <option value={each.name}>{each.title}</option>
        {/each}
      </select>
      <label class="row slider">
        <small>{title}</small>
        <input
          type="range"
          aria-label="Strength of the attack"
          aria-valuetext={title}
          min="0"
          max={notchesOf(settings.attack)}
          bind:value={settings.notch}
        />
      </label>
    </div>
  </div>
  <div class="tiles" aria-busy={stale}>
    <Tile picture={attacked} alt="What the detector sees">What the detector is given</Tile>
    {#if probe?.inversion}
      {@const { noise, recovered, correlation } = probe.inversion}
      <div class:stale>
        <HeatMap panel={noise} caption="{noise.title}, correlation {formatValue(correlation)}" />
      </div>
      {#each recovered as panel (panel.title)}
        <div class:stale><HeatMap {panel} caption="Recovered: {panel.title}" /></div>
      {/each}
    {:else if written && typeof read === 'string' && read.length === written.length}
      <figure class:stale>
        <Bits {written} {read} />
        <figcaption>
          <small>
            The bits read: {[...read].filter((bit, index) => bit === written[index]).length} of {written.length}
            are right. A cross is a wrong one.
          </small>
        </figcaption>
      </figure>
    {/if}
    <div class="stack verdict">
      <div class="answer">
        {#if probe && !stale}<div role="status"><Verdict detection={probe.detection} /></div>
        {:else}<span class="state">No verdict yet</span>{/if}
      </div>
      <div class="stack evidence">
        {#if probe && !stale}
          <Evidence detection={probe.detection} />
          {#if probe.known}
            <div class="stack tight">
              <small>The public check for Stable Diffusion and FLUX says:</small>
              <div><Verdict detection={probe.known} /></div>
            </div>
          {/if}
        {/if}
      </div>
    </div>
  </div>
</section>

<style>
  .verdict {
    align-content: start;
    min-height: 240px;
  }
  .verdict :global(.state) {
    display: inline-block;
    white-space: normal;
  }
  /* On a phone the verdict stays next to the slider that changes it. */
  @media (width < 820px) {
    .verdict {
      display: contents;
    }
    .answer {
      order: -1;
      grid-column: 1 / -1;
      min-height: 24px;
    }
    .evidence {
      grid-column: 1 / -1;
      align-content: start;
      min-height: 100px;
    }
  }
</style>
