<script lang="ts">
  import type { Figure } from '../../evaluation/report/figures/figure.ts';
  import FigureCard from '../components/FigureCard.svelte';

  const { figures }: { figures: Figure[] } = $props();
</script>

<div class="figures">
  {#each figures as figure (figure.name)}<FigureCard {figure} />{/each}
</div>

<style>
  .figures {
    display: grid;
    grid-template-columns: repeat(auto-fit, minmax(min(340px, 100%), 1fr));
    gap: 12px;
  }
</style>
