<script lang="ts">
  const { blob, alt }: { blob: Blob; alt: string } = $props();
  let source = $state<string>();

  $effect(() => {
    const address = (source = URL.createObjectURL(blob));
    return () => URL.revokeObjectURL(address);
  });
</script>

<img src={source} {alt} />

<style>
  img {
    display: block;
    width: 100%;
    aspect-ratio: 1;
    border-radius: 4px;
    object-fit: contain;
  }
</style>
