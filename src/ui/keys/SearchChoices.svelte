<script lang="ts">
  import FileButton from '../components/FileButton.svelte';
  import Icon from '../components/Icon.svelte';

  interface Props {
    /** False for a plugin, whose verdict cannot be corrected for several trials. */
    canSearch: boolean;
    search: boolean;
    original?: File;
  }
  let { canSearch, search = $bindable(), original = $bindable() }: Props = $props();
</script>

<div class="row wrap spread">
  {#if canSearch}
    <label class="row">
      <input type="checkbox" bind:checked={search} />Undo borders, turns and mirrors
    </label>
  {/if}
  {#if original}
    <button
      aria-label="Remove the original, {original.name}"
      onclick={() => (original = undefined)}
    >
      <span>Original: {original.name}</span><Icon name="close" />
    </button>
  {:else}
    <FileButton accept="image/*" onpick={([file]) => (original = file)}>
      Add the original to undo scaling and cropping
    </FileButton>
  {/if}
</div>

<style>
  span {
    max-width: 260px;
    overflow: hidden;
    text-overflow: ellipsis;
  }
</style>
