<script lang="ts">
  import { IMPORTED } from '../../diffusion/catalogue.ts';
  import type { PickedFile } from '../../lab/files.ts';
  import DropZone from '../components/DropZone.svelte';
  import FileButton from '../components/FileButton.svelte';
  import Icon from '../components/Icon.svelte';
  import { pickedFiles } from '../components/picked.ts';
  import { models } from '../engine/models.svelte.ts';
  import Transfer from '../models/Transfer.svelte';

  interface Props {
    /** What the pictures are, such as "Unmarked pictures". */
    title: string;
    /** The folder's name in the experiment, or empty. */
    folder: string;
    onchange: (folder: string) => void;
  }
  const { title, folder, onchange }: Props = $props();
  const slot = $derived(`pictures/${title}`);
  const load = (files: PickedFile[]): Promise<void> => models.importPictures(slot, files, onchange);
</script>

<div class="stack tight" role="group" aria-label={title}>
  <small>{title}</small>
  {#if folder}
    <div class="chip chosen">
      <span>{folder.startsWith(IMPORTED) ? folder.slice(IMPORTED.length) : folder}</span>
      <button class="icon" aria-label="Remove {title}" onclick={() => onchange('')}>
        <Icon name="close" />
      </button>
    </div>
  {:else}
    <DropZone compact ondrop={load}>
      <small>Drop here, or pick</small>
      <FileButton folder onpick={(files) => load(pickedFiles(files))}>Folder</FileButton>
      <FileButton
        multiple
        accept=".zip,image/*,video/*"
        onpick={(files) => load(pickedFiles(files))}
      >
        ZIP
      </FileButton>
    </DropZone>
  {/if}
  <Transfer owns={(name) => name === slot} />
</div>

<style>
  .chosen {
    justify-content: space-between;
    padding-right: 1px;
  }
  span {
    overflow: hidden;
    text-overflow: ellipsis;
    white-space: nowrap;
  }
</style>
