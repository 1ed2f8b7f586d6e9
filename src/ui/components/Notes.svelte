<script lang="ts">
  import { countOf } from '../../core/formats/display.ts';

  /** Notes with more characters than this in all are folded after the first. */
  const MOST_SHOWN = 260;
  /** The notes of a table or a chart. */
  const { notes }: { notes: string[] } = $props();
  const isLong = $derived(notes.length > 1 && notes.join(' ').length > MOST_SHOWN);
</script>

{#if isLong}
  <small>{notes[0]}</small>
  <details>
    <summary><small>{countOf(notes.length - 1, 'more note')}</small></summary>
    <small>{notes.slice(1).join(' ')}</small>
  </details>
{:else if notes.length > 0}<small>{notes.join(' ')}</small>{/if}

<style>
  small {
    overflow-wrap: anywhere;
  }
</style>
