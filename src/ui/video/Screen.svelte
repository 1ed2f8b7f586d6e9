<script lang="ts">
  import type { ClipView } from '../../lab/background/picture-viewer.ts';
  import type { Tampering } from '../../watermarks/watermark.ts';

  const {
    clip,
    tampering,
    index,
    label,
  }: { clip?: ClipView; tampering?: Tampering; index: number; label: string } = $props();
  let canvas: HTMLCanvasElement;
  let bitmaps = $state.raw<ImageBitmap[]>([]);
  /** Square while it loads, and for upright footage, which would be too tall. */
  const shape = $derived(
    bitmaps.length > 0 ? Math.max(1, bitmaps[0].width / bitmaps[0].height) : 1,
  );

  $effect(() => {
    let current = true;
    bitmaps = [];
    const loading = Promise.all(clip?.frames.map((frame) => createImageBitmap(frame)) ?? []);
    void loading.then((loaded) => {
      if (current) bitmaps = loaded;
    });
    return () => {
      current = false;
      void loading.then((loaded) => loaded.forEach((bitmap) => bitmap.close()));
    };
  });

  $effect(() => {
    const bitmap = bitmaps.at(index);
    const context = canvas.getContext('2d') as CanvasRenderingContext2D;
    Object.assign(canvas, { width: bitmap?.width ?? 1, height: bitmap?.height ?? 1 });
    if (!bitmap) return;
    context.drawImage(bitmap, 0, 0);
    if (!tampering) return;
    const side = bitmap.width / tampering.width;
    const mask = tampering.masks[index];
    context.fillStyle = 'rgb(255 0 110 / 55%)';
    for (let i = 0; i < mask.length; i++)
      if (mask[i])
        context.fillRect(
          side * (i % tampering.width),
          side * Math.floor(i / tampering.width),
          side,
          side,
        );
  });
</script>

<div role="img" aria-label={label}>
  <canvas bind:this={canvas} style:aspect-ratio={shape}></canvas>
</div>

<style>
  canvas {
    display: block;
    width: 100%;
    border-radius: 4px;
    background: var(--line);
    object-fit: contain;
  }
</style>
