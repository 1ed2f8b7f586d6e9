<script lang="ts">
  import type { WatermarkInfo } from '../../lab/background/experiment-service.ts';
  import { KNOWN } from '../../watermarks/pixel/known-advice.ts';
  import { LINK_KEY } from '../state/view-settings.ts';
  import { keys, keyTitle } from './keys.svelte.ts';

  interface Props {
    methods: WatermarkInfo[];
    /** Whether the menu also offers the marks of Stable Diffusion and FLUX. */
    known?: boolean;
    /** The watermark of a link, which the menu then offers too. */
    linkAlgorithm?: string;
    value: string;
  }
  let { methods, known = false, linkAlgorithm, value = $bindable() }: Props = $props();
  const pixelMethods = $derived(methods.filter(({ needsInversion }) => !needsInversion));
  const latentMethods = $derived(methods.filter(({ needsInversion }) => needsInversion));
  const own = $derived(
    keys.stored.filter(({ spec }) => methods.some(({ name }) => name === spec.algorithm_name)),
  );
  const isDeleted = $derived(
    ![KNOWN, LINK_KEY].includes(value) &&
      !keys.find(value) &&
      !methods.some(({ name }) => name === value),
  );
</script>

<label class="field">
  Watermark and key
  <select bind:value>
    {#if linkAlgorithm}<option value={LINK_KEY}>{linkAlgorithm} from a link</option>{/if}
    {#if isDeleted}<option {value}>A deleted key</option>{/if}
    {#if known}<option value={KNOWN}>Marks of Stable Diffusion and FLUX</option>{/if}
    {#if pixelMethods.length > 0}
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
      {#each latentMethods as { name, title } (name)}<option value={name}>
          {title} (public key)
        </option>{/each}
    </optgroup>
  </select>
</label>
