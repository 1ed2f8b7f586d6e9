<script lang="ts">
  import type { Snippet } from 'svelte';
  import type { PickedFile } from '../../lab/files.ts';

  interface Props {
    ondrop: (files: PickedFile[]) => unknown;
    compact?: boolean;
    /** Takes what is dropped anywhere in the window. */
    wholePage?: boolean;
    children: Snippet;
  }
  const { ondrop, compact = false, wholePage = false, children }: Props = $props();
  let over = $state(false);

  async function filesIn(entry: FileSystemEntry): Promise<PickedFile[]> {
    if (entry.isFile) {
      const file = await new Promise<File>((resolve, reject) =>
        (entry as FileSystemFileEntry).file(resolve, reject),
      );
      return [[entry.fullPath.slice(1), file]];
    }
    const reader = (entry as FileSystemDirectoryEntry).createReader();
    const found = [] as PickedFile[];
    // A reader gives a folder's entries a hundred at a time.
    for (;;) {
      const entries = await new Promise<FileSystemEntry[]>((resolve, reject) =>
        reader.readEntries(resolve, reject),
      );
      if (entries.length === 0) return found;
      for (const each of entries)
        if (!each.name.startsWith('.')) found.push(...(await filesIn(each)));
    }
  }

  async function dropped(event: DragEvent): Promise<void> {
    event.preventDefault();
    over = false;
    const reads = [...(event.dataTransfer?.items ?? [])].map(
      (item): PickedFile[] | Promise<PickedFile[]> => {
        const entry = item.webkitGetAsEntry();
        const file = item.getAsFile();
        return entry ? filesIn(entry) : file ? [[file.name, file]] : [];
      },
    );
    const files = (await Promise.all(reads)).flat();
    if (files.length > 0) ondrop(files);
  }

  function hover(event: DragEvent): void {
    event.preventDefault();
    over = true;
  }
</script>

<svelte:window
  ondragover={wholePage ? hover : undefined}
  ondragleave={() => (over = false)}
  ondrop={wholePage ? dropped : undefined}
/>

<div
  class="row wrap"
  class:over
  class:compact
  role="group"
  ondragover={hover}
  ondrop={wholePage ? undefined : dropped}
>
  {@render children()}
</div>

<style>
  div {
    justify-content: center;
    padding: 22px 16px;
    border: 1.5px dashed var(--edge);
    border-radius: 10px;
    color: var(--soft);
  }
  .compact {
    gap: 0 2px;
    padding: 5px 4px;
    border-radius: var(--radius);
  }
  .over {
    border-color: var(--accent);
    background: var(--accent-wash);
  }
</style>
