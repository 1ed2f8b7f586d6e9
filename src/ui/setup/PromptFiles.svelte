<script lang="ts">
  import type { PickedFile } from '../../lab/files.ts';
  import EncodingSelect from '../components/EncodingSelect.svelte';
  import FileButton from '../components/FileButton.svelte';
  import { models } from '../engine/models.svelte.ts';
  import Transfer from '../models/Transfer.svelte';
  import { getFormContext } from './form-context.ts';

  const { form, draft } = getFormContext();
  let picked = $state.raw<PickedFile[]>();
  let column = $state('');
  let encoding = $state<string>();
  let loaded = $state.raw<{ text: string; notes: string[] }>();

  function load(files: PickedFile[]): void {
    picked = files;
    loaded = undefined;
    const given = draft.prompts.split('\n').filter((prompt) => prompt.trim());
    const options = { count: draft.samples || 1, column: column.trim() || undefined, encoding };
    void models.importDataset(files, given, options, ({ prompts, images, notes }) => {
      const text = prompts.map((prompt) => prompt.replace(/\s*\n\s*/g, ' ')).join('\n');
      const next = { ...draft, prompts: text, datasetOptions: { images } };
      if (given.length > 0) form.replace(next, 'Before loading prompts');
      else form.set(next);
      loaded = { text: draft.prompts, notes };
    });
  }

  /** The settings of one file do not carry over to the next. */
  function pick(files: PickedFile[]): void {
    column = '';
    encoding = undefined;
    load(files);
  }

  function loadAgain(): void {
    if (picked) load(picked);
  }

  function setEncoding(name: string | undefined): void {
    encoding = name;
    loadAgain();
  }
</script>

<div class="row">
  <FileButton multiple onpick={(files) => pick(files.map((file) => [file.name, file]))}>
    Load files
  </FileButton>
  <FileButton folder onpick={(files) => pick(files.map((file) => [file.webkitRelativePath, file]))}>
    Load a folder
  </FileButton>
</div>
{#if loaded?.text === draft.prompts}
  <small role="status">{loaded.notes.join(' ')}</small>
{:else}
  <small>
    Prompts as text, CSV, Excel, JSON, YAML, Parquet or COCO captions, and any reference images.
    Images go with the prompts in the order of their names.
  </small>
{/if}
<Transfer owns={(name) => name === 'dataset'} />
{#if picked}
  <div class="settings" role="group" aria-label="How to read the file">
    <label class="field">
      Column <input type="text" placeholder="Automatic" bind:value={column} onchange={loadAgain} />
    </label>
    <EncodingSelect bind:value={() => encoding, setEncoding} />
  </div>
{/if}

<style>
  .settings {
    display: grid;
    grid-template-columns: repeat(2, minmax(0, 1fr));
    gap: 6px;
  }
  small {
    overflow-wrap: anywhere;
  }
</style>
