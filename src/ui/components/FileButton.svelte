<script lang="ts">
  import type { Snippet } from 'svelte';
  import Icon from './Icon.svelte';

  interface Props {
    accept?: string;
    multiple?: boolean;
    folder?: boolean;
    onpick: (files: File[]) => unknown;
    children: Snippet;
  }
  const { accept, multiple = false, folder = false, onpick, children }: Props = $props();

  function picked({ currentTarget: input }: { currentTarget: HTMLInputElement }): void {
    const files = [...(input.files ?? [])];
    // Emptied, so that picking the same file again counts as a change.
    input.value = '';
    if (files.length > 0) onpick(files);
  }
</script>

<label class="button quiet">
  <Icon name="open" />{@render children()}
  <input
    class="unseen"
    type="file"
    {accept}
    {multiple}
    webkitdirectory={folder}
    onchange={picked}
  />
</label>
