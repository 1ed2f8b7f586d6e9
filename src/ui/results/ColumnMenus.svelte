<script lang="ts">
  import { COLUMN_ROLES, type ColumnRole } from '../../evaluation/runs/column-roles.ts';
  import type { ColumnNames } from '../../evaluation/runs/score-columns.ts';

  interface Props {
    header: string[];
    columns: ColumnNames;
    onchoose: (role: ColumnRole, names: string[]) => void;
  }

  const { header, columns, onchoose }: Props = $props();

  const TITLES: Record<ColumnRole, string> = {
    watermark: 'Watermark',
    attack: 'Attack',
    sample: 'Sample',
    seed: 'Seed',
    marked: 'Marked (1 or 0)',
    score: 'Score',
  };
</script>

{#snippet menu(title: string, role: ColumnRole, place: number)}
  {@const isRequired = role === 'marked' || role === 'score'}
  <label class="field">
    {title}
    <select
      value={columns[role][place] ?? ''}
      disabled={place > columns[role].length}
      onchange={({ currentTarget: { value } }) =>
        onchoose(
          role,
          value ? columns[role].toSpliced(place, 1, value) : columns[role].slice(0, place),
        )}
    >
      <option value="" disabled={isRequired}>{isRequired ? 'Choose a column' : 'No column'}</option>
      {#each header as name (name)}<option value={name}>{name}</option>{/each}
    </select>
  </label>
{/snippet}

<div class="menus" role="group" aria-label="Columns">
  {#each COLUMN_ROLES as role (role)}
    {@render menu(TITLES[role], role, 0)}
    {#if role === 'watermark' || role === 'attack'}
      {@render menu(`${TITLES[role]}'s setting`, role, 1)}
    {/if}
  {/each}
</div>

<style>
  .menus {
    display: grid;
    grid-template-columns: repeat(2, minmax(0, 1fr));
    gap: 8px;
  }
</style>
