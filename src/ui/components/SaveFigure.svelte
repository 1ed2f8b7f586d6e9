<script lang="ts">
  import { messageOf } from '../../core/errors.ts';
  import type { Figure } from '../../evaluation/report/figures/figure.ts';
  import { saveLatex, savePdf, savePng, saveSvg } from './save-figure.ts';

  const FORMATS = { SVG: saveSvg, PNG: savePng, PDF: savePdf, LaTeX: saveLatex };
  /** `onmessage` is told what went wrong, or what the saved file lacks. */
  const { figure, onmessage }: { figure: Figure; onmessage: (text: string) => void } = $props();
  let busy = $state(false);

  async function save(write: (typeof FORMATS)[keyof typeof FORMATS]): Promise<void> {
    busy = true;
    try {
      onmessage((await write($state.snapshot(figure))) ?? '');
    } catch (error) {
      onmessage(`The figure could not be saved: ${messageOf(error)}`);
    }
    busy = false;
  }
</script>

<span aria-busy={busy}>
  {#each Object.entries(FORMATS) as [format, write] (format)}
    <button class="link" aria-label="{format} of {figure.title}" onclick={() => save(write)}>
      {format}
    </button>
  {/each}
</span>

<style>
  span {
    display: flex;
    flex: none;
    gap: 8px;
  }
  [aria-busy='true'] button {
    cursor: progress;
  }
  button {
    color: var(--soft);
    font-size: 11px;
  }
</style>
