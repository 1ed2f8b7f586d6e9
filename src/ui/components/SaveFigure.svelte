<script lang="ts">
  import type { Figure } from '../../evaluation/report/figures/figure.ts';
  import { savePng, saveSvg } from './save-figure.ts';

  const { figure }: { figure: Figure } = $props();
</script>

<span>
  {#each Object.entries({ SVG: saveSvg, PNG: savePng }) as [format, save] (format)}
    <button class="link" aria-label="{format} of {figure.title}" onclick={() => save(figure)}>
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
  button {
    color: var(--soft);
    font-size: 11px;
  }
</style>
