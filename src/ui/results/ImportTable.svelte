<script lang="ts">
  import { messageOf } from '../../core/errors.ts';
  import type { DecimalMark } from '../../core/formats/numbers.ts';
  import Dialog from '../components/Dialog.svelte';
  import EncodingSelect from '../components/EncodingSelect.svelte';
  import Notice from '../components/Notice.svelte';
  import { runTransfer } from '../engine/background.ts';
  import { freshId } from '../state/storage.ts';
  import { route } from '../route.svelte.ts';

  const { file, onclose }: { file: File; onclose: () => void } = $props();
  let decimal = $state<DecimalMark>();
  let encoding = $state<string>();
  const reading = $derived(runTransfer.previewTable(file, { decimal, encoding }));
  let percent = $state(1);
  let reversed = $state<string[]>([]);
  let busy = $state(false);
  let error = $state<string>();

  async function build(event: SubmitEvent): Promise<void> {
    event.preventDefault();
    const id = freshId();
    busy = true;
    try {
      await runTransfer.importTable(id, file, {
        target_fpr: percent / 100,
        reverse: [...reversed],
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
  {#await reading}
    <progress aria-label="Reading the table"></progress>
  {:then { labels, note }}
    <form class="stack" onsubmit={build}>
      {#if note}<Notice>{note}</Notice>{/if}
      <label class="field">
        Target false positive rate, in percent
        <input type="number" min="0" max="100" step="any" required bind:value={percent} />
      </label>
      <div class="stack tight" role="group" aria-label="Reversed scores">
        <small>Tick each watermark for which a lower score means marked, such as a distance.</small>
        {#each labels as label (label)}
          <label class="row">
            <input type="checkbox" value={label} bind:group={reversed} />{label}
          </label>
        {/each}
      </div>
      {#if error}<Notice kind="error">{error}</Notice>{/if}
      <button class="primary" disabled={busy}>{busy ? 'Building…' : 'Build the report'}</button>
    </form>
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
