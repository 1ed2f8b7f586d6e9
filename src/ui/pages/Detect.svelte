<script lang="ts">
  import { untrack } from 'svelte';
  import { messageOf } from '../../core/errors.ts';
  import type { Offer } from '../../lab/desk.ts';
  import type { FileVerdict } from '../../lab/lane.ts';
  import { Errand } from '../engine/errand.svelte.ts';
  import Evidence from '../keys/Evidence.svelte';
  import KeyMenu from '../keys/KeyMenu.svelte';
  import { keys, singleExperiment } from '../keys/keys.svelte.ts';
  import BlobImage from '../parts/BlobImage.svelte';
  import DropZone from '../parts/DropZone.svelte';
  import FileButton from '../parts/FileButton.svelte';
  import Meter from '../parts/Meter.svelte';
  import Notice from '../parts/Notice.svelte';
  import Verdict from '../parts/Verdict.svelte';
  import { linkTo } from '../route.svelte.ts';
  import ModelMenu from '../setup/ModelMenu.svelte';
  import { draft } from '../setup/draft.svelte.ts';
  import Players from '../video/Players.svelte';

  interface Row {
    file: File;
    verdict?: FileVerdict;
    error?: string;
  }

  const { offer }: { offer: Offer } = $props();
  const errand = new Errand();
  const kind = $derived(offer.watermarks.find(({ name }) => name === keys.algorithm)?.media);
  let rows = $state<Row[]>([]);
  const waiting = (row: Row): boolean => !row.verdict && !row.error;
  const left = $derived(rows.filter(waiting).length);

  function work(): void {
    if (errand.busy || left === 0) return;
    const experiment = singleExperiment(keys.key?.spec ?? keys.chosen, kind);
    void errand.run(experiment.model, async (lane, report) => {
      await lane.prepare(experiment, report);
      for (let row; (row = rows.find(waiting));) {
        try {
          row.verdict = await lane.detect(row.file, report);
        } catch (error) {
          if ((error as Error).name !== 'InputError') throw error;
          row.error = messageOf(error);
        }
      }
    });
  }

  function add(files: File[]): void {
    rows.push(...files.map((file) => ({ file })));
    work();
  }

  // A verdict belongs to one key and one model.
  $effect(() => {
    void [keys.chosen, draft.model];
    untrack(() => {
      rows = rows.map(({ file }) => ({ file }));
      work();
    });
  });
</script>

<main>
  <div class="page narrow">
    <div>
      <h1>Detect a watermark</h1>
      <p class="soft">
        Choose the key and the model that made the images or clips. They stay on this machine. Make
        or import keys on the
        <a href={linkTo('keys')}>Keys</a> page; steps and size are those set in the lab.
      </p>
    </div>
    <div class="toolbar">
      <KeyMenu methods={offer.watermarks} disabled={errand.busy} />
      <ModelMenu {kind} labelled disabled={errand.busy} />
    </div>
    <DropZone ondrop={(dropped) => add(dropped.map(([, file]) => file))}>
      Drop images or clips (MP4, WebM, GIF) here, or <FileButton
        multiple
        accept="image/*,video/*"
        onpick={add}
      >
        Choose files
      </FileButton>
    </DropZone>
    {#if errand.busy}
      <Meter
        label={errand.task ?? `File ${rows.length - left + 1} of ${rows.length}`}
        share={errand.task
          ? errand.share
          : (rows.length - left + (errand.share ?? 0)) / rows.length}
        oncancel={() => errand.cancel()}
      />
    {:else if rows.length > 0}
      <div class="row">
        {#if left > 0}<button onclick={work}>Continue</button>{/if}
        <button class="quiet" onclick={() => (rows = [])}>Clear the list</button>
      </div>
    {/if}
    {#if errand.error}<Notice kind="error">{errand.error}</Notice>{/if}
    <ul class="stack plain" aria-label="Verdicts">
      {#each rows as row (row)}
        <li class="card padded">
          <div>
            {#if row.verdict}<BlobImage blob={row.verdict.thumbnail} alt="" />{/if}
          </div>
          <div class="stack tight">
            <div class="row spread wrap">
              <h2>
                {row.file.name}
                {#if row.verdict}<small>{row.verdict.width}×{row.verdict.height}</small>{/if}
              </h2>
              {#if row.verdict}<Verdict
                  detection={row.verdict.detection}
                />{:else if !row.error}<span class="state">Waiting</span>{/if}
            </div>
            {#if row.verdict}<Evidence detection={row.verdict.detection} />{/if}
            {#if row.verdict?.clip}
              {@const { clip, detection, tampering } = row.verdict}
              <Players reels={[{ title: row.file.name, clip, detection, tampering }]} />
              {#if tampering}<small>
                  Pink shows where the clip no longer agrees with the key.
                </small>{/if}
            {/if}
            {#if row.error}<Notice kind="error">No verdict: {row.error}</Notice>{/if}
          </div>
        </li>
      {/each}
    </ul>
  </div>
</main>

<style>
  li {
    display: grid;
    grid-template-columns: 72px minmax(0, 1fr);
    align-items: start;
    gap: 14px;
  }
</style>
