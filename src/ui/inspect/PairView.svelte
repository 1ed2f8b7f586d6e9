<script lang="ts">
  import { formatValue } from '../../core/formats/display.ts';
  import type { Inspection } from '../../lab/inference/inspection.ts';
  import { download } from '../components/download.ts';
  import Icon from '../components/Icon.svelte';
  import Term from '../components/Term.svelte';
  import type { RecordedPair } from '../story/recorded.ts';
  import Bits from './Bits.svelte';
  import HeatMap from './HeatMap.svelte';
  import Tile from './Tile.svelte';

  interface Props {
    inspection?: Inspection;
    /** Stands in until there is an inspection. */
    recorded?: RecordedPair;
    /** The built-in photograph that is being marked, which can be shown at once. */
    photograph?: string;
    stale: boolean;
  }
  const { inspection, recorded, photograph, stale }: Props = $props();
  const pair = $derived(inspection ?? recorded);
  const key = $derived(inspection ? inspection.mechanism?.key : recorded?.key);
</script>

<section class="card padded stack" aria-label="With and without the mark" aria-busy={stale}>
  <div class="row spread head">
    <h2><span class="tag">1</span> With and without the mark</h2>
    {#if inspection}
      <button
        class="icon"
        aria-label="Save the marked picture"
        title={stale ? 'This picture belongs to earlier settings.' : 'Save the marked picture'}
        disabled={stale}
        onclick={() => download(inspection.picture, 'marked.png')}
      >
        <Icon name="save" />
      </button>
    {:else if recorded}<span class="state">Recorded</span>{/if}
  </div>
  <div class="tiles" class:stale={stale && inspection}>
    <Tile
      picture={pair?.unmarked ?? (photograph && `models/photographs/${photograph}`)}
      alt="Unmarked result"
    >
      Unmarked
    </Tile>
    <Tile picture={pair?.picture} alt="Marked result">Marked</Tile>
    <Tile picture={pair?.difference} alt="The difference between the two pictures">
      Their difference{#if pair}, amplified {pair.gain}×. Grey is unchanged.
        <Term name="PSNR" />&nbsp;{formatValue(pair.psnr)}&nbsp;dB{/if}
    </Tile>
    {#each key ?? [] as panel (panel.title)}<HeatMap {panel} caption="Key: {panel.title}" />{/each}
    {#if inspection?.bits}
      <figure>
        <Bits written={inspection.bits} />
        <figcaption><small>The message: {inspection.bits.length} bits</small></figcaption>
      </figure>
    {/if}
  </div>
</section>

<style>
  .head {
    min-height: 28px;
  }
</style>
