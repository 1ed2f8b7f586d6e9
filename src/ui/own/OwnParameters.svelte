<script lang="ts">
  import type { MethodInfo } from '../../lab/method-info.ts';
  import Parameters from '../setup/Parameters.svelte';
  import { singleWatermarkProblem } from '../setup/problem.ts';
  import { ownPlugin } from './own-plugin.svelte.ts';

  const { method, error }: { method: MethodInfo; error?: string } = $props();
  const { name, parameters } = $derived(method);
</script>

{#if parameters.length > 0}
  <div class="card padded" role="group" aria-label="Parameters of {name}">
    {#key name}
      <Parameters
        {parameters}
        bind:values={
          () => ownPlugin.parameters[name] ?? {}, (edited) => (ownPlugin.parameters[name] = edited)
        }
        problem={error === undefined ? undefined : singleWatermarkProblem(error)}
      />
    {/key}
  </div>
{/if}
