<script lang="ts">
  import {
    numericColumns,
    rankOf,
    type Table,
    textOf,
  } from '../../evaluation/report/tables/table.ts';
  import Notes from '../components/Notes.svelte';
  import Scroller from '../components/Scroller.svelte';

  /** A longer text keeps a wide column, or a narrow screen would make its row very tall. */
  const LONG = 30;
  const { table }: { table: Table } = $props();
  const numeric = $derived(numericColumns(table));
</script>

<Scroller label={table.title}>
  <table aria-label={table.title}>
    <thead>
      <tr>
        {#each table.header as name, column (column)}<th scope="col" class:number={numeric[column]}>
            {name}
          </th>{/each}
      </tr>
    </thead>
    <tbody>
      {#each table.rows as row, index (index)}
        <tr>
          {#each row as cell, column (column)}<td
              class:number={numeric[column]}
              class={rankOf(cell)}
              class:long={textOf(cell).length > LONG}
            >
              {textOf(cell) || '–'}
            </td>{/each}
        </tr>
      {/each}
    </tbody>
  </table>
</Scroller>
<Notes notes={table.notes} />

<style>
  .best {
    font-weight: 700;
  }
  .tied {
    text-decoration: underline;
  }
  .long {
    min-width: 230px;
  }
</style>
