<script lang="ts">
  import { messageOf } from '../../core/errors.ts';
  import { countOf } from '../../core/format.ts';
  import type { StoredRun } from '../../lab/archive.ts';
  import { alone } from '../engine/alone.ts';
  import { bench } from '../engine/bench.svelte.ts';
  import { archive } from '../engine/office.ts';
  import DeleteButton from '../parts/DeleteButton.svelte';
  import Notice from '../parts/Notice.svelte';
  import ExportMenu from '../results/ExportMenu.svelte';
  import { runTitle, STATE_TITLES } from '../results/labels.ts';
  import { linkTo } from '../route.svelte.ts';

  let runs = $state.raw<StoredRun[]>();
  let error = $state<string>();

  async function refresh(): Promise<void> {
    try {
      runs = await archive.list();
    } catch (cause) {
      error = messageOf(cause);
    }
  }

  async function remove(id: string): Promise<void> {
    const removed = await alone(id, () => archive.remove(id));
    error = removed ? undefined : 'That run is being computed. Cancel it first.';
    await refresh();
  }

  $effect(() => {
    void bench.job?.revision;
    void refresh();
  });
</script>

<main>
  <div class="page narrow">
    <div>
      <h1>Runs</h1>
      <p class="soft">
        Kept in this browser. Deleting a run frees the pictures that no other run uses.
      </p>
    </div>
    {#if error}<Notice kind="error">{error}</Notice>{/if}
    {#if runs?.length === 0}
      <p class="card padded soft">
        There are no runs yet. <a href={linkTo('lab')}>Start one in the lab.</a>
      </p>
    {/if}
    <ul class="stack plain" aria-label="Past runs">
      {#each runs ?? [] as { id, experiment, state, samples, samplesDone, created } (id)}
        <li class="card padded row spread wrap">
          <div>
            <div class="row wrap">
              <h2><a href={linkTo('lab', id)}>{runTitle(experiment)}</a></h2>
              <span class="state {state}">{STATE_TITLES[state]}</span>
            </div>
            <small>
              {new Date(created).toLocaleString(undefined, {
                dateStyle: 'medium',
                timeStyle: 'short',
              })} · {samplesDone} of
              {countOf(samples, 'sample')} · {countOf(
                Object.keys(experiment.attacks).length,
                'attack',
              )} · {experiment.model} model
            </small>
          </div>
          <div class="row">
            <DeleteButton what="this run" ondelete={() => remove(id)} />
            <ExportMenu {id} />
          </div>
        </li>
      {/each}
    </ul>
  </div>
</main>
