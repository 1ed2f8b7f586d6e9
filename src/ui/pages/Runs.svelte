<script lang="ts">
  import { proxy } from 'comlink';
  import { messageOf } from '../../core/errors.ts';
  import { countOf, formatBytes } from '../../core/formats/display.ts';
  import { IMPORTED } from '../../diffusion/catalogue.ts';
  import { sourceTitle } from '../../evaluation/report/titles.ts';
  import type { StoredRun } from '../../lab/stored-run.ts';
  import DeleteButton from '../components/DeleteButton.svelte';
  import FileButton from '../components/FileButton.svelte';
  import Meter from '../components/Meter.svelte';
  import Notice from '../components/Notice.svelte';
  import RenameButton from '../components/RenameButton.svelte';
  import { runStore, runTransfer } from '../engine/background.ts';
  import { freshId } from '../state/storage.ts';
  import { jobManager } from '../engine/job-manager.svelte.ts';
  import { models } from '../engine/models.svelte.ts';
  import { withTabLock } from '../engine/tab-lock.ts';
  import ExportMenu from '../results/ExportMenu.svelte';
  import ImportTable from '../results/ImportTable.svelte';
  import { runTitle, STATE_TITLES } from '../results/labels.ts';
  import { linkTo, route } from '../route.svelte.ts';

  let runs = $state.raw<StoredRun[]>();
  let importing = $state<number>();
  let picked = $state<string[]>([]);
  const pair = $derived(picked.filter((id) => runs?.some((run) => run.id === id)));
  let table = $state.raw<File>();
  let error = $state<string>();

  /** The copied folders of the runs that were deleted here. */
  let released = $state<string[]>([]);
  const unused = $derived(
    models.stored.filter(
      ({ source }) =>
        released.includes(source) && !runs?.some((run) => foldersOf(run).includes(source)),
    ),
  );

  function foldersOf({ experiment: { pictures, dataset } }: StoredRun): string[] {
    return [pictures?.unmarked, ...Object.values(pictures?.marked ?? {}), dataset.images].flatMap(
      (folder) => folder ?? [],
    );
  }

  async function refresh(): Promise<void> {
    try {
      runs = await runStore.list();
    } catch (cause) {
      error = messageOf(cause);
    }
  }

  async function bring([file]: File[]): Promise<void> {
    if (/\.(csv|tsv|txt|xlsx|parquet)$/i.test(file.name)) return void (table = file);
    const id = freshId();
    error = undefined;
    importing = 0;
    try {
      await runTransfer.import(
        id,
        file,
        proxy((share: number) => void (importing !== undefined && (importing = share))),
      );
      route.go('lab', id);
    } catch (cause) {
      if ((cause as Error).name !== 'CancelledError') error = messageOf(cause);
    }
    importing = undefined;
  }

  async function remove(id: string): Promise<void> {
    const own = runs?.filter((run) => run.id === id && !run.origin).flatMap(foldersOf) ?? [];
    const removed = await withTabLock(id, () => runStore.remove(id));
    error = removed ? undefined : 'That run is being computed. Cancel it first.';
    released.push(...own);
    await refresh();
  }

  $effect(() => {
    void jobManager.job?.revision;
    void refresh();
  });
</script>

<main>
  <div class="page narrow">
    <div>
      <h1>Runs</h1>
      <p class="soft">
        Kept in this browser. Deleting a run frees the pictures that it made, unless another run
        uses them.
      </p>
    </div>
    <div class="row wrap">
      <FileButton accept=".zip,.jsonl,.csv,.tsv" onpick={bring}>Import a run</FileButton>
      <FileButton
        accept=".csv,.tsv,.txt,.xlsx,.parquet,.json,.jsonl"
        onpick={([file]) => (table = file)}
      >
        Import a table of scores
      </FileButton>
      {#if (runs?.length ?? 0) > 1}<button
          class="quiet"
          disabled={pair.length !== 2}
          onclick={() => route.go('compare', ...pair)}
        >
          Compare two
        </button>
        {#if pair.length !== 2}<small> Tick two runs to compare them. </small>{/if}{/if}
    </div>
    {#if importing !== undefined}<Meter
        label="Importing"
        share={importing}
        oncancel={() => runTransfer.cancel()}
      />{/if}
    {#if error}<Notice kind="error">{error}</Notice>{/if}
    {#each unused as { source, bytes } (source)}
      <div class="card padded row spread wrap" role="note">
        <span>
          No run uses this browser's copy of “{source.replace(IMPORTED, '')}” ({formatBytes(bytes)})
          any more.
        </span>
        <span class="row">
          <button disabled={Boolean(jobManager.job)} onclick={() => models.remove(source)}>
            Delete the copy
          </button>
          <button
            class="quiet"
            onclick={() => (released = released.filter((each) => each !== source))}
          >
            Keep it
          </button>
        </span>
      </div>
    {/each}
    {#if runs?.length === 0}
      <p class="card padded soft">
        There are no runs yet. <a href={linkTo('lab')}>Start one in the lab.</a>
      </p>
    {/if}
    <ul class="stack plain" aria-label="Past runs">
      {#each runs ?? [] as { id, name, experiment, state, samples, samplesDone, created, origin } (id)}
        <li class="card padded row spread wrap">
          <div>
            <div class="row wrap">
              <input
                type="checkbox"
                aria-label="Compare {runTitle({ name, experiment })}"
                value={id}
                bind:group={picked}
              />
              <h2><a href={linkTo('lab', id)}>{runTitle({ name, experiment })}</a></h2>
              <span class="state {state}">{STATE_TITLES[origin ?? state]}</span>
            </div>
            <small>
              {new Date(created).toLocaleString(undefined, {
                dateStyle: 'medium',
                timeStyle: 'short',
              })} · {samplesDone} of
              {countOf(samples, 'sample')} · {countOf(
                Object.keys({ ...experiment.attacks, ...experiment.searches }).length,
                'attack',
              )} · {sourceTitle(experiment)}
            </small>
          </div>
          <div class="row wrap">
            <RenameButton
              {name}
              placeholder={runTitle({ experiment })}
              onrename={(next) => runStore.update(id, { name: next }).then(refresh)}
            />
            <DeleteButton what="this run" ondelete={() => remove(id)} />
            <ExportMenu {id} runnable={!experiment.table} />
          </div>
        </li>
      {/each}
    </ul>
  </div>
</main>

{#if table}<ImportTable file={table} onclose={() => (table = undefined)} />{/if}
