<script lang="ts">
  import type { Panel } from '../../watermarks/watermark.ts';
  import { colourise, SCALE_GRADIENT } from './colours.ts';

  const { panel, caption = panel.title }: { panel: Panel; caption?: string } = $props();
  const limit = $derived(Number(panel.limit.toPrecision(2)));

  function draw(canvas: HTMLCanvasElement): void {
    const { width, height, values } = panel;
    Object.assign(canvas, { width, height });
    canvas
      .getContext('2d')
      ?.putImageData(new ImageData(colourise(values, panel.limit), width, height), 0, 0);
  }
</script>

<figure>
  <div role="img" aria-label="{caption}, as a map of {panel.width} by {panel.height} values">
    <canvas {@attach draw}></canvas>
  </div>
  <figcaption>
    <small>{caption}</small>
    <small class="scale" aria-hidden="true">
      −{limit}<span style:background={SCALE_GRADIENT}></span>{limit}
    </small>
  </figcaption>
</figure>

<style>
  canvas {
    display: block;
    width: 100%;
    aspect-ratio: 1;
    border-radius: 4px;
    background: var(--rail);
    object-fit: contain;
    image-rendering: pixelated;
  }
  figcaption {
    margin-top: 4px;
  }
  .scale {
    display: flex;
    align-items: center;
    gap: 4px;
    font-size: 10.5px;
  }
  span {
    width: 56px;
    height: 5px;
    border-radius: 3px;
  }
</style>
