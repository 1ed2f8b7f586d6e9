<script lang="ts">
  import type { TrustMarkVariant } from '../../networks/helpers/catalogue.ts';
  import type { TrustMarkChoice } from '../state/view-settings.ts';

  const VARIANTS = { Q: 'Q (usual)', P: 'P (fainter)', B: 'B', C: 'C (compact)' };
  const SCHEMAS = [
    '0: 40 bits or 5 characters',
    '1: 61 bits or 8 characters',
    '2: 68 bits or 9 characters',
    '3: 75 bits or 10 characters',
  ];
  interface Props {
    choice: TrustMarkChoice;
    /** False where every schema is tried. */
    hasSchema?: boolean;
    onchange: (choice: TrustMarkChoice) => void;
  }
  const { choice, hasSchema = true, onchange }: Props = $props();
</script>

<div class="toolbar">
  <label class="field">
    Variant
    <select
      bind:value={
        () => choice.variant, (variant: TrustMarkVariant) => onchange({ ...choice, variant })
      }
    >
      {#each Object.entries(VARIANTS) as [value, title] (value)}
        <option {value}>{title}</option>
      {/each}
    </select>
  </label>
  {#if hasSchema}
    <label class="field">
      Schema (a lower one corrects more errors)
      <select bind:value={() => choice.schema, (schema: number) => onchange({ ...choice, schema })}>
        {#each SCHEMAS as title, value (value)}<option {value}>{title}</option>{/each}
      </select>
    </label>
  {/if}
</div>
