<script lang="ts">
  import { AUTOENCODERS } from '../../diffusion/catalogue.ts';
  import { models } from '../engine/models.svelte.ts';
  import { getFormContext } from './form-context.ts';

  const { draft } = getFormContext();
  const names = $derived([
    ...AUTOENCODERS.map(({ id }) => id),
    ...models.stored.flatMap(({ name, summary }) => (summary?.isAutoencoder ? name : [])),
    ...(draft.vae === undefined ? [] : [draft.vae]),
  ]);
</script>

{#if draft.vae !== undefined || models.takesAutoencoder(draft.model)}
  <label class="field">
    Autoencoder
    <select bind:value={() => draft.vae ?? '', (name) => (draft.vae = name || undefined)}>
      <option value="">The model's own</option>
      {#each new Set(names) as name (name)}<option value={name}>{name}</option>{/each}
    </select>
  </label>
{/if}
