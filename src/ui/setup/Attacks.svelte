<script lang="ts">
  import type { MethodInfo } from '../../lab/desk.ts';
  import Fold from '../parts/Fold.svelte';
  import Icon from '../parts/Icon.svelte';
  import AttackMenu from './AttackMenu.svelte';
  import { attackLabels, draft } from './draft.svelte.ts';
  import Parameters from './Parameters.svelte';

  const { methods }: { methods: MethodInfo[] } = $props();
  const labels = $derived(attackLabels(draft.attacks, methods));
</script>

{#each draft.attacks as condition, index (condition)}
  <Fold name="Settings of {labels[index]}">
    {#snippet head()}
      <span>{labels[index]}</span>
      <button
        class="icon"
        aria-label="Remove {labels[index]}"
        onclick={() => draft.attacks.splice(index, 1)}
      >
        <Icon name="close" />
      </button>
    {/snippet}
    {#each condition.chain as step, place (place)}
      {@const method = methods.find(({ name }) => name === step.name)}
      {#if condition.chain.length > 1}
        <div class="row spread">
          <strong>{place + 1}. {method?.title}</strong>
          <button class="link" onclick={() => condition.chain.splice(place, 1)}>Remove</button>
        </div>
      {/if}
      <small>{method?.summary}</small>
      <Parameters
        parameters={method?.parameters ?? []}
        alternatives={method?.alternatives}
        bind:values={condition.chain[place]}
      />
    {/each}
    <AttackMenu
      {methods}
      label="Chain another step"
      onpick={(name) => condition.chain.push({ name })}
    />
    <label class="field">
      Name <input
        type="text"
        maxlength="76"
        placeholder={labels[index]}
        bind:value={condition.label}
      />
    </label>
  </Fold>
{/each}
<AttackMenu
  {methods}
  label="Add an attack"
  onpick={(name) => draft.attacks.push({ chain: [{ name }] })}
/>
