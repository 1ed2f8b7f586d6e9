<script lang="ts">
  import { EXAMPLE } from '../../lab/background/example-id.ts';
  import type { MethodCatalogue } from '../../lab/background/experiment-service.ts';
  import type { RunView } from '../../lab/background/run-view.ts';
  import Meter from '../components/Meter.svelte';
  import Notice from '../components/Notice.svelte';
  import { jobManager } from '../engine/job-manager.svelte.ts';
  import RunPanel from '../results/RunPanel.svelte';
  import Welcome from '../results/Welcome.svelte';
  import { route } from '../route.svelte.ts';
  import { draft } from '../setup/draft.svelte.ts';
  import { linked } from '../setup/linked.svelte.ts';
  import Setup from '../setup/Setup.svelte';

  interface Props {
    methodCatalogue: MethodCatalogue;
    /** In a lesson: the run to show, and who is told of its results. */
    lesson?: { id?: string; onview: (view: RunView) => void };
  }
  const { methodCatalogue, lesson }: Props = $props();
  const starting = $derived(
    jobManager.job?.revision === 0 && jobManager.job.id !== route.id ? jobManager.job : undefined,
  );
  const id = $derived((lesson ? lesson.id : route.id) ?? jobManager.job?.id);
  let main: HTMLElement;

  // On a narrow screen the results lie below the settings.
  $effect(() => {
    if (starting ?? id) main.scrollIntoView({ block: 'start' });
  });
</script>

<div class="split" class:bare={route.focused}>
  <Setup {methodCatalogue} />
  <main bind:this={main}>
    <div class="page">
      {#if draft.fromLink && linked.keysRemoved && !id}<Notice>
          The sender left their secret keys out, so this link uses the public ones, and its numbers
          will differ from theirs.
        </Notice>{/if}
      {#if starting}
        <section class="card padded stack">
          <h1>Starting</h1>
          <Meter
            label={starting.preparing?.task ??
              (draft.pictures ? 'Reading the pictures' : 'Loading the model')}
            share={starting.preparing?.share}
            oncancel={() => starting.cancel()}
          />
        </section>
      {:else if id}
        {#key id}<RunPanel {id} {methodCatalogue} onview={lesson?.onview} />{/key}
      {:else if lesson}<p class="card padded soft">
          The experiment of this lesson is set up. Press Run evaluation.
        </p>{:else}<Welcome {methodCatalogue} /><RunPanel id={EXAMPLE} {methodCatalogue} />
      {/if}
    </div>
  </main>
</div>

<style>
  .bare {
    display: block;
  }
  .bare :global(footer) {
    max-width: 320px;
    margin: 12px auto 0;
    border: 0;
    background: none;
  }
</style>
