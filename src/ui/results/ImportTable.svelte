<script lang="ts">
  import { messageOf } from '../../core/errors.ts';
  import Dialog from '../components/Dialog.svelte';
  import Notice from '../components/Notice.svelte';
  import { freshId, runTransfer } from '../engine/background.ts';
  import { route } from '../route.svelte.ts';

  const { file, onclose }: { file: File; onclose: () => void } = $props();
  const reading = $derived(runTransfer.watermarksIn(file));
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
      });
      route.go('lab', id);
    } catch (cause) {
      error = messageOf(cause);
    }
    busy = false;
  }
</script>

<Dialog title="Report on {file.name}" width="460px" {onclose}>
  {#await reading}
    <progress aria-label="Reading the table"></progress>
  {:then labels}
    <form class="stack" onsubmit={build}>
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
