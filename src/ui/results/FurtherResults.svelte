<script lang="ts">
  import type { RunView } from '../../lab/background/run-view.ts';
  import DataTable from './DataTable.svelte';
  import Figures from './Figures.svelte';

  const { view }: { view: RunView } = $props();
  const ablations = $derived(view.tables.find(({ name }) => name === 'tradeoffs'));
  const folded = $derived(
    view.tables.filter(({ name }) => ['messages', 'statistics'].includes(name)),
  );
</script>

{#each folded as table (table.name)}
  <details class="card padded">
    <summary>{table.title}</summary>
    <div class="stack"><DataTable {table} /></div>
  </details>
{/each}
{#if ablations}
  <section class="card padded stack">
    <h2>{ablations.title}</h2>
    <DataTable table={ablations} />
  </section>
  <Figures figures={view.ablations} />
{/if}

<style>
  details[open] summary {
    margin-bottom: 12px;
  }
</style>
