<script lang="ts">
  import type { Snippet } from 'svelte';
  import BlobImage from './BlobImage.svelte';

  interface Props {
    name: string;
    picture?: { thumbnail: Blob; width: number; height: number };
    /** Content that is shown beside the file's name. */
    status: Snippet;
    children: Snippet;
  }
  const { name, picture, status, children }: Props = $props();
</script>

<li class="card padded">
  <div>
    {#if picture}<BlobImage blob={picture.thumbnail} alt="" />{/if}
  </div>
  <div class="stack tight">
    <div class="row spread wrap">
      <h2>
        {name}
        {#if picture}<small>{picture.width}×{picture.height}</small>{/if}
      </h2>
      {@render status()}
    </div>
    {@render children()}
  </div>
</li>

<style>
  li {
    display: grid;
    grid-template-columns: 72px minmax(0, 1fr);
    align-items: start;
    gap: 14px;
  }
</style>
