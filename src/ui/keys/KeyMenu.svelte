<script lang="ts">
  import type { MethodInfo } from '../../lab/desk.ts';
  import { keys, keyTitle } from './keys.svelte.ts';

  const { methods, disabled = false }: { methods: MethodInfo[]; disabled?: boolean } = $props();
</script>

<label class="field">
  Watermark and key
  <select bind:value={keys.chosen} {disabled}>
    {#if keys.stored.length > 0}
      <optgroup label="My keys">
        {#each keys.stored as key (key.id)}<option value={key.id}>{keyTitle(key)}</option>{/each}
      </optgroup>
    {/if}
    <optgroup label="Public default keys">
      {#each methods as { name, title } (name)}<option value={name}>
          {title} (public key)
        </option>{/each}
    </optgroup>
  </select>
</label>
