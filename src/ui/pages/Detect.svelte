<script lang="ts" module>
  import { FileRows } from '../engine/file-queue.svelte.ts';

  const kept = new FileRows<FileVerdict | FileReading>();
  const given = $state<{ original?: File }>({});
</script>

<script lang="ts">
  import type { Remote } from 'comlink';
  import { countOf } from '../../core/formats/display.ts';
  import type { Settings } from '../../core/settings/method.ts';
  import { DEFAULT_MODEL } from '../../diffusion/catalogue.ts';
  import type { MethodCatalogue } from '../../lab/background/experiment-service.ts';
  import type { FileReading, FileVerdict } from '../../lab/inference/file-jobs.ts';
  import type { DetectorHandle, SessionHandle } from '../../lab/inference/picture-handles.ts';
  import { TRUSTMARK_CAVEAT } from '../../networks/helpers/catalogue.ts';
  import { KNOWN, KNOWN_MARK_FOUND, NO_KNOWN_MARK } from '../../watermarks/pixel/known-advice.ts';
  import type { Detection } from '../../watermarks/watermark.ts';
  import { download } from '../components/download.ts';
  import FileCard from '../components/FileCard.svelte';
  import FileDrop from '../components/FileDrop.svelte';
  import Icon from '../components/Icon.svelte';
  import Notice from '../components/Notice.svelte';
  import QueueStatus from '../components/QueueStatus.svelte';
  import Verdict from '../components/Verdict.svelte';
  import { type FileJob, FileQueue } from '../engine/file-queue.svelte.ts';
  import Advice from '../keys/Advice.svelte';
  import Declarations from '../keys/Declarations.svelte';
  import Evidence from '../keys/Evidence.svelte';
  import KeyMenu from '../keys/KeyMenu.svelte';
  import { keys, keyTitle } from '../keys/keys.svelte.ts';
  import KnownTrustMark from '../keys/KnownTrustMark.svelte';
  import MessageField from '../keys/MessageField.svelte';
  import { queueErrors } from '../keys/queue-errors.ts';
  import ReadChoices from '../keys/ReadChoices.svelte';
  import Reading from '../keys/Reading.svelte';
  import SearchChoices from '../keys/SearchChoices.svelte';
  import { modelSettingsFor, sessionSettings, withMessage } from '../keys/single-picture.ts';
  import { isStored, storedVariants, USUAL_CHOICE, variantOf } from '../keys/trustmark.ts';
  import TrustMarkChoices from '../keys/TrustMarkChoices.svelte';
  import TrustMarkFiles from '../keys/TrustMarkFiles.svelte';
  import { verdictTable } from '../keys/verdict-table.ts';
  import WrittenMessages from '../keys/WrittenMessages.svelte';
  import OwnParameters from '../own/OwnParameters.svelte';
  import ReloadHint from '../own/ReloadHint.svelte';
  import { ownPlugin } from '../own/own-plugin.svelte.ts';
  import { linkTo } from '../route.svelte.ts';
  import ModelMenu from '../setup/ModelMenu.svelte';
  import { workspace } from '../state/workspace.svelte.ts';
  import type { WrittenMessage } from '../state/written-messages.ts';
  import Players from '../video/Players.svelte';

  const EXAMPLES = {
    'with the mark of Stable Diffusion 1.png': 'story/marked-photograph.png',
    'with no mark.jpg': 'models/photographs/cat.jpg',
  };
  const { methodCatalogue: builtIn }: { methodCatalogue: MethodCatalogue } = $props();
  const methodCatalogue = $derived(ownPlugin.addTo(builtIn));
  const settings = workspace.detect.value;
  const key = $derived(keys.find(settings.key));
  const algorithm = $derived(key?.spec.algorithm_name ?? settings.key);
  const method = $derived(methodCatalogue.watermarks.find(({ name }) => name === algorithm));
  const needsModel = $derived(method?.needsInversion ?? false);
  const own = $derived(ownPlugin.find(algorithm));
  const known = $derived(settings.key === KNOWN);
  const media = $derived(method?.media ?? 'image');
  const modelSettings = $derived(modelSettingsFor(media, settings.models[media]));
  const fit = $derived(settings.fit ?? String(modelSettings.detection.fit ?? 'crop'));
  const message = $derived(settings.message ?? workspace.mark.value.message);
  const hasMessage = $derived(method?.hasMessage ?? false);
  const reads = $derived(hasMessage && Boolean(settings.reads));
  const trustMark = $derived(settings.trustMark ?? workspace.mark.value.trustMark ?? USUAL_CHOICE);
  const variant = $derived(variantOf(key?.spec ?? { algorithm_name: algorithm, ...trustMark }));
  const lacksNetworks = $derived(variant !== undefined && !isStored(variant));

  function sessionOf(): Settings & { model: string } {
    const spec = key?.spec ?? ownPlugin.settingsOf(algorithm);
    if (reads) return sessionSettings(spec ?? withMessage(algorithm, undefined, trustMark));
    if (!needsModel) return sessionSettings(spec ?? withMessage(algorithm, message, trustMark));
    const detection = { ...modelSettings.detection, fit };
    return sessionSettings(spec ?? { algorithm_name: algorithm }, { ...modelSettings, detection });
  }

  function job(): FileJob<FileVerdict | FileReading, Remote<DetectorHandle>> | undefined {
    if ((!known && !method) || lacksNetworks) return undefined;
    const variants = known && settings.checksTrustMark !== false ? storedVariants() : [];
    const session = known ? { model: DEFAULT_MODEL } : sessionOf();
    const original = known || hasMessage ? given.original : undefined;
    const length = reads && !variant ? (settings.length ?? undefined) : undefined;
    const options = { search: settings.search, length, original };
    return {
      session,
      options: {
        ...options,
        reads,
        variants,
        original: [original?.name, original?.size, original?.lastModified],
      },
      open: (worker, report) =>
        'watermark' in session
          ? worker.openSession(session, report)
          : worker.openKnownMarks(variants),
      run: (handle, file, report) =>
        reads
          ? (handle as Remote<SessionHandle>).read(file, report, options)
          : handle.detect(file, report, options),
    };
  }

  const queue = new FileQueue(kept, job);
  const errors = $derived(queueErrors(queue.workerTask.error));
  /** A plugin may give a score alone, which is no verdict. */
  const verdicts = $derived(
    queue.rows
      .flatMap(({ result }) => (result && 'detection' in result ? result.detection : []))
      .filter(({ is_watermarked }) => is_watermarked !== undefined),
  );
  const missed = $derived(verdicts.filter(({ is_watermarked }) => !is_watermarked));

  function lookFor({ watermark, message: written, trustMark: choice }: WrittenMessage): void {
    if (choice) settings.trustMark = { ...choice };
    Object.assign(settings, { key: watermark, message: { ...written }, reads: false });
  }

  function saveTable(): void {
    const table = verdictTable(queue.rows, key ? keyTitle(key) : settings.key);
    download(new Blob([table], { type: 'text/csv' }), 'verdicts.csv');
  }
</script>

<main>
  <div class="page narrow">
    <div>
      <h1>Detect a watermark</h1>
      <p class="soft">
        {#if known}
          Does a picture carry the mark that Stable Diffusion 1, 2, SDXL, FLUX or InvokeAI adds?
        {:else if needsModel}
          Choose the key and the model that made the images or clips. Make or import keys on the
          <a href={linkTo('keys')}>Keys</a> page. The lab's model has the steps and the size that are
          set there.
        {:else if !method}The key that was chosen has been deleted. Choose another. <ReloadHint />
        {:else if variant && reads}Each picture is read, whatever message it carries.
        {:else if variant}Give the message, the variant and the schema that the pictures were marked
          with.
        {:else if reads}Each picture is read at its own size, whatever message it carries.
        {:else if own}Give the parameters that the pictures were marked with.
        {:else}
          Give the message that the pictures were marked with. Each is read at its own size.
        {/if}
        Your files stay on this machine.
      </p>
    </div>
    <div class="toolbar">
      <KeyMenu methods={methodCatalogue.watermarks} known bind:value={settings.key} />
      {#if hasMessage}<ReadChoices
          takesLength={!variant}
          bind:reads={settings.reads}
          bind:length={settings.length}
        />{/if}
      {#if needsModel}
        <ModelMenu
          labelled
          chosen={modelSettings.model}
          onchange={(model) => (settings.models[media] = model)}
        />
        <label class="field">
          A picture of another shape is
          <select bind:value={() => fit, (chosen) => (settings.fit = chosen)}>
            <option value="crop">Cropped</option>
            <option value="pad">Padded with grey</option>
            <option value="stretch">Stretched</option>
          </select>
        </label>
      {:else if method && !key && !own && !reads}
        <MessageField
          {message}
          error={errors.message}
          onchange={(typed) => (settings.message = typed)}
        />
      {/if}
    </div>
    {#if variant && !key}
      <TrustMarkChoices
        choice={trustMark}
        hasSchema={!reads}
        onchange={(choice) => (settings.trustMark = choice)}
      />
    {/if}
    {#if variant && lacksNetworks}
      <TrustMarkFiles variants={[variant]} title="TrustMark needs its networks">
        {TRUSTMARK_CAVEAT}
      </TrustMarkFiles>
    {:else if variant}<small>{TRUSTMARK_CAVEAT}</small>{/if}
    {#if own}<OwnParameters method={own} error={queue.workerTask.error} />{/if}
    {#if !needsModel}<WrittenMessages
        methods={methodCatalogue.watermarks}
        onchoose={lookFor}
      />{/if}
    {#if known || hasMessage}
      <SearchChoices
        canSearch={!own}
        bind:search={() => settings.search ?? true, (chosen) => (settings.search = chosen)}
        bind:original={given.original}
      />
    {/if}
    <FileDrop accept="image/*,video/*" onfiles={(files) => queue.add(files)}>
      Drop or paste pictures or clips (MP4, WebM, GIF) here, or
    </FileDrop>
    {#if known && queue.rows.length === 0}
      <div class="row wrap">
        <button onclick={() => queue.addExamples(EXAMPLES)}>Try two examples</button>
        <small>Both are photographs. We added Stable Diffusion's mark to one of them.</small>
      </div>
    {/if}
    {#if known}
      <KnownTrustMark
        bind:checks={
          () => settings.checksTrustMark ?? true, (isOn) => (settings.checksTrustMark = isOn)
        }
      />
    {/if}
    <QueueStatus {queue} error={errors.other} canContinue={!lacksNetworks}>
      <button onclick={saveTable}><Icon name="save" />Export CSV</button>
      {#if verdicts.length > 1}
        <span>
          A mark was found in {verdicts.length - missed.length} of {countOf(
            verdicts.length,
            'file',
          )}.
        </span>
        {#if missed.length > 0}
          <button class="link" onclick={() => document.getElementById('advice')?.focus()}>
            Why might a mark not be found?
          </button>
        {/if}
      {/if}
    </QueueStatus>
    <ul class="stack plain" aria-label="Verdicts">
      {#each queue.rows as row (row)}
        {@const { path, result, error } = row}
        <FileCard name={path} picture={result}>
          {#snippet status()}
            {#if result && 'reading' in result}
              {@const { message, bits } = result.reading}
              <span class="state" class:done={message !== null}>
                {#if message !== null}Message read{:else}{bits ? 'Unverified' : 'No message'}{/if}
              </span>
            {:else if result}<Verdict detection={result.detection} />{:else if !error}<span
                class="state"
              >
                Waiting
              </span>{/if}
          {/snippet}
          {#if result && 'reading' in result}<Reading reading={result.reading} />
          {:else if result}
            {@const { clip, detection, tampering } = result}
            {#if known}<p>{detection.is_watermarked ? KNOWN_MARK_FOUND : NO_KNOWN_MARK}</p>{/if}
            <Evidence {detection} />
            {#if result.declarations}<Declarations found={result.declarations} />{/if}
            {#if clip}
              <Players
                reels={[{ title: path, clip, detection: detection as Detection, tampering }]}
              />
              {#if tampering}<small>
                  Pink shows where the clip no longer agrees with the key.
                </small>{/if}
            {/if}
          {/if}
          {#if error}<Notice kind="error">No verdict: {error}</Notice>{/if}
        </FileCard>
      {/each}
    </ul>
    {#if missed.length > 0}
      <Advice
        {known}
        isTrustMark={variant !== undefined}
        model={needsModel ? modelSettings.model : undefined}
        usesSavedKey={Boolean(key)}
        onknown={() => (settings.key = KNOWN)}
        fitted={missed.some((detection) => 'fit' in detection)}
      />
    {/if}
  </div>
</main>
