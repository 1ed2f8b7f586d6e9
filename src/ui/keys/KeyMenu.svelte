<script lang="ts">
  import type { MethodInfo } from '../../lab/desk.ts';
  import { keys, keyTitle } from './keys.svelte.ts';

  const { methods, disabled = false }: { methods: MethodInfo[]; disabled?: boolean } = $props();
  const own = $derived(
    keys.all.filter(({ spec }) => methods.some(({ name }) => name === spec.algorithm_name)),
  );
</script>

<label class="field">
  Watermark and key
  <select bind:value={keys.chosen} {disabled}>
    {#if own.length > 0}
      <optgroup label="My keys">
        {#each own as key (key.id)}<option value={key.id}>{keyTitle(key)}</option>{/each}
      </optgroup>
    {/if}
    <optgroup label="Public default keys">
      {#each methods as { name, title } (name)}<option value={name}>
          {title} (public key)
        </option>{/each}
    </optgroup>
  </select>
</label>
