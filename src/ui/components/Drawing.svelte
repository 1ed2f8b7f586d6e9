<script lang="ts">
  import { clamp } from '../../core/math/numbers.ts';
  import { drawFigure } from '../../evaluation/report/figures/draw.ts';
  import type { Figure } from '../../evaluation/report/figures/figure.ts';
  import { inlineSvg } from '../../evaluation/report/figures/svg.ts';
  import Scroller from './Scroller.svelte';

  /** A figure as SVG, laid out for the room that it has. */
  const { figure }: { figure: Figure } = $props();
  let room = $state(0);
  const width = $derived(clamp(room, 280, figure.kind === 'plot' ? 1200 : 900));
</script>

<div bind:clientWidth={room}>
  <Scroller label={figure.title}>
    <!-- A wide figure scrolls on a phone, since its text would be too small if it shrank to fit. -->
    <div class="drawing" style:min-width="{0.68 * drawFigure(figure, width).width}px">
      <!-- eslint-disable-next-line svelte/no-at-html-tags -- A figure escapes all the text in it. -->
      {@html inlineSvg(figure, width).text}
    </div>
  </Scroller>
</div>

<style>
  .drawing {
    text-align: center;
  }
  .drawing :global(svg) {
    max-width: 100%;
    height: auto;
    /* As in a saved file: a wider font is scaled to the width that the layout assumed. */
    font-size-adjust: ch-width 0.556;
  }
  /* The two blues trade places in the dark, as they do in `seriesColour`. */
  @media (prefers-color-scheme: dark) {
    .drawing :global([stroke='#0072b2']) {
      stroke: #56b4e9;
    }
    .drawing :global([stroke='#56b4e9']) {
      stroke: #0072b2;
    }
  }
</style>
