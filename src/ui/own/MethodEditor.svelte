<script lang="ts">
  import { messageOf, withErrorContext } from '../../core/errors.ts';
  import { countOf, formatBytes } from '../../core/formats/display.ts';
  import { checkFileSize } from '../../core/formats/text.ts';
  import type { PickedFile } from '../../lab/files.ts';
  import { download } from '../components/download.ts';
  import DropZone from '../components/DropZone.svelte';
  import FileButton from '../components/FileButton.svelte';
  import Icon from '../components/Icon.svelte';
  import Notice from '../components/Notice.svelte';
  import { pickedFiles } from '../components/picked.ts';
  import HistoryButton from '../state/HistoryButton.svelte';
  import UndoNotice from '../state/UndoNotice.svelte';
  import CodeEditor from './CodeEditor.svelte';
  import { OWN_KINDS, ownDraft, type OwnKind } from './own-draft.svelte.ts';

  const MOST_TEXT_BYTES = 2 ** 20;
  const { onsubmit }: { onsubmit: () => void } = $props();
  const isPair = $derived(ownDraft.choices.kind === 'onnx');
  const { file, starter } = $derived(OWN_KINDS[ownDraft.choices.kind]);
  let error = $state<string>();

  function choose(kind: OwnKind): void {
    ownDraft.choose(kind);
    error = undefined;
  }

  const firstLines = ({ text }: { text: string }): string =>
    `${text.split('\n', 4).join('\n').slice(0, 400)}\n(${countOf(text.split('\n').length, 'line')})`;

  async function open(picked: File): Promise<void> {
    error = undefined;
    try {
      withErrorContext(picked.name, () => checkFileSize(picked.size, MOST_TEXT_BYTES));
      if (/\.(py|ts)$/i.test(picked.name))
        error = `${picked.name} needs the command line. The page runs JavaScript.`;
      else ownDraft.code.replace({ text: await picked.text() }, `Before opening ${picked.name}`);
    } catch (cause) {
      error = messageOf(cause);
    }
  }

  /** A file's name fills in the description's placeholder, if it says which network it is. */
  async function addFiles(picked: PickedFile[]): Promise<void> {
    for (const [, added] of picked) {
      const { name } = added;
      if (/\.json$/i.test(name)) {
        await open(added);
        continue;
      }
      ownDraft.files = [...ownDraft.files.filter(([other]) => other !== name), [name, added]];
      const role = /(en|de)coder(?=.*\.onnx$)/i.exec(name)?.[0].toLowerCase();
      if (role) ownDraft.text = ownDraft.text.replace(`"${role}.onnx"`, () => JSON.stringify(name));
    }
  }
</script>

<section class="card padded stack" aria-label="Your method">
  <div class="segments" role="group" aria-label="Kind of method">
    {#each Object.keys(OWN_KINDS) as OwnKind[] as kind (kind)}
      <button aria-pressed={ownDraft.choices.kind === kind} onclick={() => choose(kind)}>
        {OWN_KINDS[kind].title}
      </button>
    {/each}
  </div>
  {#if isPair}
    <DropZone ondrop={addFiles}>
      Drop the encoder, the decoder and any description here, or
      <FileButton multiple onpick={(files) => addFiles(pickedFiles(files))}>
        Choose files
      </FileButton>
    </DropZone>
    {#if ownDraft.files.length > 0}
      <ul class="row wrap plain" aria-label="Network files">
        {#each ownDraft.files as [name, { size }] (name)}
          <li class="chip">
            <span>{name}</span><small>{formatBytes(size)}</small>
            <button
              class="icon"
              aria-label="Remove {name}"
              onclick={() => (ownDraft.files = ownDraft.files.filter(([other]) => other !== name))}
            >
              <Icon name="close" />
            </button>
          </li>
        {/each}
      </ul>
    {/if}
  {/if}
  {#key ownDraft.choices.kind}
    <CodeEditor
      label={isPair ? 'Description' : 'Code'}
      short={isPair}
      bind:value={ownDraft.text}
      {onsubmit}
    />
  {/key}
  <div class="row wrap">
    <FileButton accept={isPair ? '.json' : '.js,.mjs'} onpick={([picked]) => open(picked)}>
      Open
    </FileButton>
    <button class="quiet" onclick={() => download(new Blob([ownDraft.text]), file)}>
      <Icon name="save" />Save as {file}
    </button>
    {#if ownDraft.text !== starter}
      <button
        class="quiet"
        onclick={() => ownDraft.code.replace({ text: starter }, 'Before starting again')}
      >
        Start again
      </button>
    {/if}
    <HistoryButton saved={ownDraft.code} describe={firstLines} />
  </div>
  <UndoNotice saved={ownDraft.code} text="Your text was replaced." action="Restore my text" />
  {#if error}<Notice kind="error">{error}</Notice>{/if}
  {#if isPair}
    <ul class="notes">
      <li>
        <code>image</code>: the <code>layout</code> is NCHW, NHWC or NCTHW, and <code>range</code>
        is the values of black and white. Add <code>"size": [256, 256]</code> if the networks work at
        one size.
      </li>
      <li>
        <code>encoder.gives</code> is <code>image</code>, or <code>residual</code> if its output is added
        to the picture.
      </li>
      <li>
        <code>decoder.threshold</code>: an output above it is read as 1. Use 0 for logits, and 0.5
        for probabilities.
      </li>
    </ul>
  {:else}
    <small>
      This code runs in a sandbox. It has no network, and cannot see your keys or runs. It is given
      only the pictures that you use it on.
    </small>
  {/if}
</section>

<style>
  .chip {
    max-width: 100%;
    padding-right: 0;
  }
  .chip span {
    overflow: hidden;
    text-overflow: ellipsis;
    white-space: nowrap;
  }
  .chip small {
    white-space: nowrap;
  }
  @media (width < 600px) {
    .segments {
      display: grid;
      grid-template-columns: 1fr 1fr;
    }
    .segments button:last-child:nth-child(odd) {
      grid-column: span 2;
    }
  }
</style>
