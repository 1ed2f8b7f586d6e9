<script lang="ts" module>
  import { FileRows } from '../engine/file-queue.svelte.ts';

  const kept = new FileRows<MarkedFile>();
</script>

<script lang="ts">
  import type { Remote } from 'comlink';
  import { messageOf } from '../../core/errors.ts';
  import { countOf, formatList, formatValue } from '../../core/formats/display.ts';
  import type { MethodCatalogue } from '../../lab/background/experiment-service.ts';
  import type { MarkedFile } from '../../lab/inference/file-jobs.ts';
  import type { SessionHandle } from '../../lab/inference/picture-handles.ts';
  import { download } from '../components/download.ts';
  import FileCard from '../components/FileCard.svelte';
  import FileDrop from '../components/FileDrop.svelte';
  import Icon from '../components/Icon.svelte';
  import Notice from '../components/Notice.svelte';
  import QueueStatus from '../components/QueueStatus.svelte';
  import { pictureFiles } from '../engine/background.ts';
  import { FileQueue, type FileRow } from '../engine/file-queue.svelte.ts';
  import MessageField from '../keys/MessageField.svelte';
  import { queueErrors } from '../keys/queue-errors.ts';
  import { sessionSettings, withMessage } from '../keys/single-picture.ts';
  import { isStored, TRUSTMARK, USUAL_CHOICE } from '../keys/trustmark.ts';
  import TrustMarkChoices from '../keys/TrustMarkChoices.svelte';
  import TrustMarkFiles from '../keys/TrustMarkFiles.svelte';
  import OwnParameters from '../own/OwnParameters.svelte';
  import ReloadHint from '../own/ReloadHint.svelte';
  import { ownPlugin } from '../own/own-plugin.svelte.ts';
  import { localStore, workspace } from '../state/workspace.svelte.ts';
  import { rememberMessage } from '../state/written-messages.ts';

  const EXAMPLES = { 'astronaut.jpg': 'models/photographs/astronaut.jpg' };
  const { methodCatalogue: builtIn }: { methodCatalogue: MethodCatalogue } = $props();
  const methods = $derived(ownPlugin.addTo(builtIn).watermarks.filter(({ canEmbed }) => canEmbed));
  const settings = workspace.mark.value;
  const method = $derived(methods.find(({ name }) => name === settings.watermark));
  const own = $derived(method && ownPlugin.find(method.name));
  const trustMark = $derived(
    method?.name === TRUSTMARK ? (settings.trustMark ?? USUAL_CHOICE) : undefined,
  );
  const lacksNetworks = $derived(trustMark !== undefined && !isStored(trustMark.variant));
  const queue = new FileQueue<MarkedFile, Remote<SessionHandle>>(kept, () => {
    if (!method || lacksNetworks) return undefined;
    const { watermark, message, format, removeLocation, srgb } = settings;
    const options = { format, removeLocation, srgb };
    const session = sessionSettings(
      ownPlugin.settingsOf(watermark) ?? withMessage(watermark, message, trustMark),
    );
    return {
      session,
      options,
      open: (worker, report) => worker.openSession(session, report),
      run: (handle, file, report) => handle.embed(file, options, report),
    };
  });
  const errors = $derived(queueErrors(queue.workerTask.error));
  const written = $derived.by(() => {
    const { field, text } = settings.message;
    if (own) return 'its mark';
    if (!text) return "the method's default bits";
    return field === 'bits' ? `the bits ${text}` : `the message “${text}”`;
  });
  const marked = $derived(queue.rows.filter(({ result }) => result));
  const isJudged = $derived(marked.every(({ result }) => result?.survived !== undefined));
  const survivors = $derived(marked.filter(({ result }) => result?.survived).length);

  /** A message is remembered once a file with it is saved, and not at each letter that is typed. */
  function remember(): void {
    const { watermark, message } = settings;
    if (!own) rememberMessage(localStore, { watermark, message, trustMark, writtenAt: Date.now() });
  }

  async function save(rows: FileRow<MarkedFile>[]): Promise<void> {
    try {
      const names = await pictureFiles.markedNames(
        rows.map(({ path }) => path),
        rows.map(({ result }) => (result?.frames ? 'mp4' : settings.format)),
      );
      const files = rows.map(({ result }, index): [string, Blob] => [
        names[index],
        result?.content as Blob,
      ]);
      remember();
      if (files.length > 1) download(await pictureFiles.zip(files), 'marked.zip');
      else download(files[0][1], names[0].slice(names[0].lastIndexOf('/') + 1));
    } catch (error) {
      queue.workerTask.error = messageOf(error);
    }
  }
</script>

<main>
  <div class="page narrow">
    <div>
      <h1>Mark pictures</h1>
      <p class="soft">
        Write an invisible message into your own pictures or clips. Each saved file is read back, to
        check that the mark survived. Your files stay on this machine.
      </p>
    </div>
    <div class="toolbar">
      <label class="field">
        Watermark
        <select bind:value={settings.watermark}>
          {#if !method}<option value={settings.watermark}>
              {settings.watermark} (not loaded)
            </option>{/if}
          {#each methods as each (each.name)}<option value={each.name}>
              {each.title}
            </option>{/each}
        </select>
      </label>
      {#if method && !own}<MessageField
          message={settings.message}
          error={errors.message}
          onchange={(message) => (settings.message = message)}
        />{/if}
      <label class="field">
        Save as
        <select bind:value={settings.format}>
          <option value="png">PNG (lossless)</option>
          <option value="jpg">JPEG 95 (lossy)</option>
        </select>
      </label>
    </div>
    {#if trustMark}
      <TrustMarkChoices choice={trustMark} onchange={(choice) => (settings.trustMark = choice)} />
    {/if}
    <div class="row wrap options">
      <label class="row">
        <input
          type="checkbox"
          bind:checked={
            () => settings.removeLocation ?? false, (isOn) => (settings.removeLocation = isOn)
          }
        />Leave out the location
      </label>
      <label class="row">
        <input
          type="checkbox"
          bind:checked={() => settings.srgb ?? false, (isOn) => (settings.srgb = isOn)}
        />Convert colours to sRGB first
      </label>
    </div>
    {#if !method}<Notice><ReloadHint /></Notice>
    {:else if own}<small>{own.summary}</small><OwnParameters
        method={own}
        error={queue.workerTask.error}
      />
    {:else}<small>
        {method.summary} Anyone can read or overwrite the message. When you save a picture, this browser
        remembers its message for Detect.
      </small>{/if}
    {#if trustMark && lacksNetworks}
      <TrustMarkFiles variants={[trustMark.variant]} title="TrustMark needs its networks" />
    {/if}
    <FileDrop accept="image/*,video/*" onfiles={(files) => queue.add(files)}>
      Drop or paste pictures or clips here, or
    </FileDrop>
    {#if queue.rows.length === 0}
      <div><button onclick={() => queue.addExamples(EXAMPLES)}>Try it on a photograph</button></div>
    {/if}
    <QueueStatus {queue} error={errors.other} canContinue={!lacksNetworks}>
      {#if marked.length > 1}
        <button class="primary" onclick={() => save(marked)}>
          <Icon name="save" />Save all as ZIP
        </button>
        {#if isJudged}<span role="status">
            The whole message reads back from {survivors} of {countOf(marked.length, 'picture')}.
          </span>{/if}
      {/if}
    </QueueStatus>
    <ul class="stack plain" aria-label="Marked pictures">
      {#each queue.rows as row (row)}
        {@const { path, result, error } = row}
        <FileCard name={path} picture={result}>
          {#snippet status()}
            {#if result}
              <span class="row">
                <span
                  class="state"
                  class:done={result.survived}
                  class:failed={result.survived === false}
                >
                  {#if result.survived === undefined}Score {formatValue(
                      result.detection.score,
                    )}{:else}{result.survived ? 'Mark survived' : 'Did not survive'}{/if}
                </span>
                <button aria-label="Save {path}" onclick={() => save([row])}>
                  <Icon name="save" />Save
                </button>
              </span>
            {:else if !error}<span class="state">Waiting</span>{/if}
          {/snippet}
          {#if result}
            <small>
              {method?.title} wrote {written}{result.frames
                ? ` into ${result.frames} frames, saved as MP4`
                : ''}. PSNR {formatValue(result.psnr)} dB against the original.
              {#if result.kept.length > 0}The copy keeps its {formatList(result.kept)}.{/if}
            </small>
            {#if result.warning}<Notice>{result.warning}</Notice>{/if}
            {#if result.notes.length > 0}
              <Notice>
                {result.notes.join(' ')}
                {#if result.location === 'kept'}
                  <button class="link" onclick={() => (settings.removeLocation = true)}>
                    Leave out the location
                  </button>
                {/if}
              </Notice>
            {/if}
          {/if}
          {#if error}<Notice kind="error">Not marked: {error}</Notice>{/if}
        </FileCard>
      {/each}
    </ul>
  </div>
</main>

<style>
  .options {
    column-gap: 20px;
  }
</style>
