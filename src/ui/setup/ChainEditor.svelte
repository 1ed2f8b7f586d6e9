<script lang="ts">
  import type { Chain } from '../../attacks/chain.ts';
  import type { MethodInfo } from '../../lab/background/experiment-service.ts';
  import AttackMenu from './AttackMenu.svelte';
  import { getFormContext } from './form-context.ts';
  import Parameters from './Parameters.svelte';

  interface Props {
    chain: Chain;
    /** Where the chain lies in the form. */
    path: (string | number)[];
    methods: MethodInfo[];
    /** Of the menu that adds a step. */
    label: string;
    /** A condition keeps its last step, and its numbers may be lists. */
    isCondition?: boolean;
  }
  let { chain = $bindable(), path, methods, label, isCondition = false }: Props = $props();
  const { problemIn } = getFormContext();
</script>

{#each chain as step, place (place)}
  {@const method = methods.find(({ name }) => name === step.name)}
  {#if chain.length > 1 || !isCondition}
    <div class="row spread">
      <strong>{place + 1}. {method?.title ?? step.name}</strong>
      <button class="link" onclick={() => chain.splice(place, 1)}>Remove</button>
    </div>
  {/if}
  <small>{method?.summary}</small>
  <Parameters
    parameters={method?.parameters ?? []}
    alternatives={method?.alternatives}
    sweeps={isCondition}
    problem={problemIn(...path, place)}
    bind:values={chain[place]}
  />
{/each}
<AttackMenu {methods} {label} onpick={(name) => chain.push({ name })} />
