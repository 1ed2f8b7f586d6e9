<script lang="ts">
  import { proxy } from 'comlink';
  import { CancelledError, messageOf } from '../../core/errors.ts';
  import { countOf, formatBytes } from '../../core/formats/display.ts';
  import { IMPORTED } from '../../diffusion/catalogue.ts';
  import { sourceTitle } from '../../evaluation/report/titles.ts';
  import type { ImportOutcome } from '../../lab/background/run-import.ts';
  import type { PickedFile } from '../../lab/files.ts';
  import type { StoredRun } from '../../lab/stored-run.ts';
  import DeleteButton from '../components/DeleteButton.svelte';
  import DropZone from '../components/DropZone.svelte';
  import FileButton from '../components/FileButton.svelte';
  import Meter from '../components/Meter.svelte';
  import Notice from '../components/Notice.svelte';
  import { pickedFiles } from '../components/picked.ts';
  import RenameButton from '../components/RenameButton.svelte';
  import { runStore, runTransfer } from '../engine/background.ts';
  import { freshId } from '../state/storage.ts';
  import { jobManager } from '../engine/job-manager.svelte.ts';
  import { models } from '../engine/models.svelte.ts';
  import { withTabLock } from '../engine/tab-lock.ts';
  import ExportMenu from '../results/ExportMenu.svelte';
  import ImportTable from '../results/ImportTable.svelte';
  import { runTitle, shardTitle, sizeOf, stateTitle } from '../results/labels.ts';
  import StageSpace from '../results/StageSpace.svelte';
  import { linkTo, route } from '../route.svelte.ts';
  import ShardStatus from '../shards/ShardStatus.svelte';

  let runs = $state.raw<StoredRun[]>();
  let importing = $state.raw<{ share: number; task?: string }>();
  /** Files may be dropped while others are being read. They wait their turn. */
  let pending = 0;
  let outcome = $state.raw<Pick<ImportOutcome, 'added' | 'notes' | 'errors'>>();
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

  async function bring(files: PickedFile[]): Promise<void> {
    const [[path, file]] = files;
    if (files.length === 1 && /\.(csv|tsv|txt|xlsx|parquet)$/i.test(path)) {
      table = file;
      return;
    }
    if (pending === 0) {
      error = undefined;
      outcome = undefined;
    }
    pending++;
    importing = { share: 0 };
    try {
      const done = await runTransfer.import(
        freshId(),
        files,
        proxy((share: number, task?: string) => {
          importing &&= { share, task };
        }),
      );
      const { imported, merged, notes, errors } = done;
      const isPlain = imported.length === 1 && merged.length + notes.length + errors.length === 0;
      if (isPlain && pending === 1 && !outcome) route.go('lab', imported[0]);
      outcome = {
        added: (outcome?.added ?? 0) + done.added,
        notes: [...(outcome?.notes ?? []), ...notes],
        errors: [...(outcome?.errors ?? []), ...errors],
      };
    } catch (cause) {
      if (!(cause instanceof CancelledError)) error = messageOf(cause);
    }
    if (--pending === 0) importing = undefined;
    await refresh();
  }

  async function remove(id: string): Promise<void> {
    const own = runs?.filter((run) => run.id === id && !run.origin).flatMap(foldersOf) ?? [];
    const removed = await withTabLock(id, () => runStore.remove(id));
    error = removed ? undefined : 'That run is being computed. Cancel it first.';
    outcome = undefined;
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
    <DropZone wholePage ondrop={bring}>
      <span>Drop runs here, or shards to merge them.</span>
      <FileButton
        multiple
        accept=".zip,.jsonl,.csv,.tsv"
        onpick={(files) => bring(pickedFiles(files))}
      >
        Import a run or shards
      </FileButton>
      <FileButton folder onpick={(files) => bring(pickedFiles(files))}>Import a folder</FileButton>
    </DropZone>
    <div class="row wrap">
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
    {#if importing}<Meter
        label={importing.task ?? 'Importing'}
        share={importing.share}
        oncancel={() => runTransfer.cancel()}
      />{/if}
    {#if error}<Notice kind="error">{error}</Notice>{/if}
    {#if outcome}
      {#if outcome.added > 0}<p class="soft" role="status">
          Merged {countOf(outcome.added, 'shard')}.
        </p>{/if}
      {#each new Set(outcome.errors) as text (text)}<Notice kind="error">{text}</Notice>{/each}
      {#each new Set(outcome.notes) as text (text)}<Notice>{text}</Notice>{/each}
    {/if}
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
      {#each runs ?? [] as run (run.id)}
        {@const { id, name, experiment, state, samplesDone, created } = run}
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
              <span class="state {state}">{stateTitle(run)}</span>
              {#if shardTitle(run)}<span class="state">{shardTitle(run)}</span>{/if}
            </div>
            <small>
              {new Date(created).toLocaleString(undefined, {
                dateStyle: 'medium',
                timeStyle: 'short',
              })} · {samplesDone} of
              {countOf(sizeOf(run), 'sample')} · {countOf(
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
          {#if run.shard_count || (shardTitle(run) && state === 'done')}<div class="shards">
              <ShardStatus {run} listed />
            </div>{/if}
        </li>
      {/each}
    </ul>
    {#if runs?.length}<StageSpace />{/if}
  </div>
</main>

{#if table}<ImportTable file={table} onclose={() => (table = undefined)} />{/if}

<style>
  .shards {
    width: 100%;
    margin-top: 4px;
  }
</style>
