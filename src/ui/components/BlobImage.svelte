<script lang="ts">
  import { showsPixels } from '../../core/formats/display.ts';

  /** `blob` may also be the address of a file of the site. */
  const { blob, alt }: { blob: Blob | string; alt: string } = $props();
  let isSmall = $state(false);
  let source = $state<string>();

  $effect(() => {
    if (typeof blob === 'string') {
      source = blob;
      return;
    }
    const address = URL.createObjectURL(blob);
    source = address;
    return () => URL.revokeObjectURL(address);
  });
</script>

<img
  src={source}
  {alt}
  class:small={isSmall}
  onload={(event) =>
    (isSmall = showsPixels((event.currentTarget as HTMLImageElement).naturalWidth))}
/>

<style>
  img {
    display: block;
    width: 100%;
    aspect-ratio: 1;
    border-radius: 4px;
    object-fit: contain;
  }
  .small {
    image-rendering: pixelated;
  }
</style>
