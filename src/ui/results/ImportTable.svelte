<script lang="ts">
  import { messageOf } from '../../core/errors.ts';
  import type { DecimalMark } from '../../core/formats/numbers.ts';
  import type { ColumnChoices } from '../../evaluation/runs/score-columns.ts';
  import type { TablePreview } from '../../lab/background/run-transfer.ts';
  import Dialog from '../components/Dialog.svelte';
  import EncodingSelect from '../components/EncodingSelect.svelte';
  import Notice from '../components/Notice.svelte';
  import { runTransfer } from '../engine/background.ts';
  import { freshId } from '../state/storage.ts';
  import { route } from '../route.svelte.ts';
  import ColumnMenus from './ColumnMenus.svelte';

  const { file, onclose }: { file: File; onclose: () => void } = $props();
  let decimal = $state<DecimalMark>();
  let encoding = $state<string>();
  let columns = $state.raw<ColumnChoices>({});
  const reading = $derived(runTransfer.previewTable(file, { decimal, encoding, columns }));
  /** The last one that came, so that the menus stay while the table is read again. */
  let preview = $state.raw<TablePreview>();
  let percent = $state(1);
  let reversed = $state<string[]>([]);
  let busy = $state(false);
  let error = $state<string>();

  $effect(() => {
    const asked = reading;
    void asked
      .catch(() => undefined)
      .then((found) => {
        if (asked === reading) preview = found;
      });
  });

  async function build(event: SubmitEvent): Promise<void> {
    event.preventDefault();
    const id = freshId();
    busy = true;
    try {
      await runTransfer.importTable(id, file, {
        target_fpr: percent / 100,
        reverse: reversed.filter((label) => preview?.labels.includes(label)),
        columns,
        decimal,
        encoding,
      });
      route.go('lab', id);
    } catch (cause) {
      error = messageOf(cause);
    }
    busy = false;
  }
</script>

<Dialog title="Report on {file.name}" width="460px" {onclose}>
  <div class="settings" role="group" aria-label="How to read the file">
    <label class="field">
      Decimal mark
      <select bind:value={decimal}>
        <option value={undefined}>Automatic</option>
        <option value="point">Point: 1,250.5</option>
        <option value="comma">Comma: 1.250,5</option>
      </select>
    </label>
    <EncodingSelect bind:value={encoding} />
  </div>
  {#if preview?.header.length}
    <ColumnMenus
      header={preview.header}
      columns={preview.columns}
      onchoose={(role, names) => (columns = { ...columns, [role]: names })}
    />
  {/if}
  {#await reading}
    <progress aria-label="Reading the table"></progress>
  {:then { labels, notes, problem }}
    {#if problem}<Notice kind="error">{problem}</Notice>{:else}
      <form class="stack" onsubmit={build}>
        {#if notes.length > 0}<Notice>{notes.join(' ')}</Notice>{/if}
        <label class="field">
          Target false positive rate, in percent
          <input type="number" min="0" max="100" step="any" required bind:value={percent} />
        </label>
        <div class="stack tight" role="group" aria-label="Reversed scores">
          <small>
            Tick each watermark for which a lower score means marked, such as a distance.
          </small>
          {#each labels as label (label)}
            <label class="row">
              <input type="checkbox" value={label} bind:group={reversed} />{label}
            </label>
          {/each}
        </div>
        {#if error}<Notice kind="error">{error}</Notice>{/if}
        <button class="primary" disabled={busy}>{busy ? 'Building…' : 'Build the report'}</button>
      </form>{/if}
  {:catch cause}
    <Notice kind="error">{messageOf(cause)}</Notice>
    <small>The table needs the columns watermark, attack, sample, marked (1 or 0) and score.</small>
  {/await}
</Dialog>

<style>
  .settings {
    display: grid;
    grid-template-columns: repeat(2, minmax(0, 1fr));
    gap: 8px;
  }
</style>
