<script lang="ts">
  import type { DetectSettings } from '../state/view-settings.ts';

  interface Props extends Pick<DetectSettings, 'reads' | 'length'> {
    /** False for a mark that states its own length. */
    takesLength: boolean;
  }
  let { reads = $bindable(), length = $bindable(), takesLength }: Props = $props();
</script>

<label class="field">
  Look for
  <select bind:value={() => reads ?? false, (chosen) => (reads = chosen)}>
    <option value={false}>Text or bits that I know</option>
    <option value={true}>Any text or bits, and read them</option>
  </select>
</label>
{#if reads && takesLength}
  <label class="field">
    Length in bytes
    <input type="number" min="1" step="1" placeholder="Unknown" bind:value={length} />
  </label>
{/if}
