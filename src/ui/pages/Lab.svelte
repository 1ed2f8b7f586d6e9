<script lang="ts">
  import type { Offer } from '../../lab/desk.ts';
  import { bench } from '../engine/bench.svelte.ts';
  import Meter from '../parts/Meter.svelte';
  import RunPanel from '../results/RunPanel.svelte';
  import Welcome from '../results/Welcome.svelte';
  import { route } from '../route.svelte.ts';
  import Setup from '../setup/Setup.svelte';

  const { offer }: { offer: Offer } = $props();
  const starting = $derived(
    bench.job?.revision === 0 && bench.job.id !== route.id ? bench.job : undefined,
  );
  const id = $derived(route.id ?? bench.job?.id);
  let main: HTMLElement;

  // On a narrow screen the results lie below the settings.
  $effect(() => {
    if (starting ?? id) main.scrollIntoView({ block: 'start' });
  });
</script>

<div class="split">
  <Setup {offer} />
  <main bind:this={main}>
    <div class="page">
      {#if starting}
        <section class="card padded stack">
          <h1>Starting</h1>
          <Meter
            label={starting.preparing?.task ?? 'Loading the model'}
            share={starting.preparing?.share}
            oncancel={() => starting.cancel()}
          />
        </section>
      {:else if id}
        {#key id}<RunPanel {id} {offer} />{/key}
      {:else}
        <Welcome />
      {/if}
    </div>
  </main>
</div>
