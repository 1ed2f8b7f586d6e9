<script lang="ts">
  import type { MethodInfo } from '../../lab/background/experiment-service.ts';
  import { KNOWN } from '../../watermarks/pixel/known-advice.ts';
  import { keys, keyTitle } from './keys.svelte.ts';

  interface Props {
    methods: MethodInfo[];
    /** If pixel methods are given, the menu also offers the known marks. */
    pixelMethods?: MethodInfo[];
    disabled?: boolean;
  }
  const { methods, pixelMethods = [], disabled = false }: Props = $props();
  const own = $derived(
    keys.all.filter(({ spec }) =>
      [...methods, ...pixelMethods].some(({ name }) => name === spec.algorithm_name),
    ),
  );
</script>

<label class="field">
  Watermark and key
  <select bind:value={keys.chosen} {disabled}>
    {#if pixelMethods.length > 0}
      <option value={KNOWN}>Marks of Stable Diffusion and FLUX</option>
      <optgroup label="Pixel watermarks">
        {#each pixelMethods as { name, title } (name)}<option value={name}>{title}</option>{/each}
      </optgroup>
    {/if}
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
