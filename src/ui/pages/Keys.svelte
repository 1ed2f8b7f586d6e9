<script lang="ts">
  import { messageOf } from '../../core/errors.ts';
  import { countOf } from '../../core/formats/display.ts';
  import type { Settings } from '../../core/settings/method.ts';
  import type { MethodCatalogue, MethodInfo } from '../../lab/background/experiment-service.ts';
  import type { StoredKey } from '../../lab/background/keyring.ts';
  import type { WatermarkSpec } from '../../watermarks/watermark.ts';
  import DeleteButton from '../components/DeleteButton.svelte';
  import { download } from '../components/download.ts';
  import FileButton from '../components/FileButton.svelte';
  import Icon from '../components/Icon.svelte';
  import Meter from '../components/Meter.svelte';
  import Notice from '../components/Notice.svelte';
  import RenameButton from '../components/RenameButton.svelte';
  import { keyring } from '../engine/background.ts';
  import { WorkerTask } from '../engine/worker-task.svelte.ts';
  import { keys } from '../keys/keys.svelte.ts';
  import { completeKey, modelSettingsFor } from '../keys/single-picture.ts';
  import { route } from '../route.svelte.ts';
  import ModelMenu from '../setup/ModelMenu.svelte';
  import Parameters from '../setup/Parameters.svelte';
  import { singleWatermarkProblem } from '../setup/problem.ts';
  import type { ModelChoice } from '../state/view-settings.ts';
  import { workspace } from '../state/workspace.svelte.ts';

  const { methodCatalogue }: { methodCatalogue: MethodCatalogue } = $props();
  const workerTask = new WorkerTask();
  let name = $state('GS');
  let keyName = $state('');
  let settings = $state<Settings>({});
  let chosenModels = $state<Partial<Record<string, string>>>({});
  let busy = $state(false);
  let refusal = $state<string>();
  let importErrors = $state<string[]>([]);
  let imported = $state('');
  const methodOf = (wanted: string): MethodInfo | undefined =>
    methodCatalogue.watermarks.find((each) => each.name === wanted);
  const keyed = $derived(methodCatalogue.watermarks.filter(({ secrets }) => secrets.length > 0));
  const method = $derived(methodOf(name));
  const hasSettings = $derived(Object.keys(settings).length > 0);
  const problem = $derived(refusal === undefined ? undefined : singleWatermarkProblem(refusal));
  const config = (): Settings => ({ algorithm_name: name, ...$state.snapshot(settings) });

  function modelSettingsOf(algorithm: string): ModelChoice {
    const media = methodOf(algorithm)?.media ?? 'image';
    return modelSettingsFor(media, chosenModels[media]);
  }

  /** Opens the key on the model, which fits it and refuses what does not suit. Undefined if that was cancelled. */
  async function prepare(spec: WatermarkSpec): Promise<WatermarkSpec | undefined> {
    const whole = await completeKey(workerTask, spec, modelSettingsOf(spec.algorithm_name));
    if (workerTask.error) throw new Error(workerTask.error);
    return whole;
  }

  function begin(): void {
    busy = true;
    refusal = undefined;
    importErrors = [];
    imported = '';
  }

  async function make({ detail: clicks }: MouseEvent): Promise<void> {
    if (busy || clicks > 1) return;
    begin();
    try {
      const spec = await keyring.draw(config());
      const whole = hasSettings || method?.fitted ? await prepare(spec) : spec;
      if (whole) {
        await keys.save(whole, keyName.trim() || undefined);
        keyName = '';
      }
    } catch (error) {
      refusal = messageOf(error);
    }
    busy = false;
  }

  async function importKeys(files: File[]): Promise<void> {
    if (busy) return;
    begin();
    const fail = (error: unknown): never[] => {
      importErrors.push(messageOf(error));
      return [];
    };
    let count = 0;
    for (const group of await keyring.groupFiles(files).catch(fail)) {
      try {
        const spec = await keyring.read(group, config());
        const whole = (await keyring.needsFitting(spec)) ? await prepare(spec) : spec;
        if (!whole) break;
        await keys.save(whole);
        count++;
      } catch (error) {
        fail(error);
      }
    }
    imported = `${countOf(count, 'key was', 'keys were')} imported.`;
    busy = false;
  }

  function useOn(page: 'inspect' | 'detect', { id }: StoredKey): void {
    workspace[page].value.key = id;
    route.go(page);
  }

  $effect(() => {
    config();
    refusal = undefined;
  });

  async function save({ spec, fingerprint }: StoredKey): Promise<void> {
    download(
      await keyring.export(spec),
      `${spec.algorithm_name}-${fingerprint.slice(0, 8)}.key.json`,
    );
  }
</script>

<main>
  <div class="page narrow">
    <div>
      <h1>Keys</h1>
      <p class="soft">
        Each method's default key is public: anyone can detect or forge it. A key made here is
        secret and stays in this browser. Export a copy, because a lost key cannot be made again.
      </p>
    </div>
    <section class="card padded stack">
      <div class="toolbar">
        <label class="field">
          Watermark
          <select bind:value={name} onchange={() => (settings = {})}>
            {#each keyed as each (each.name)}<option value={each.name}>
                {each.title}
              </option>{/each}
          </select>
        </label>
        <label class="field">
          Name <input type="text" maxlength="80" placeholder="Optional" bind:value={keyName} />
        </label>
        {#if method?.fitted || hasSettings}<ModelMenu
            labelled
            chosen={modelSettingsOf(name).model}
            onchange={(model) => (chosenModels[method?.media ?? 'image'] = model)}
          />{/if}
        <button class="primary" disabled={workerTask.busy} onclick={make}>
          Make a secret key
        </button>
        <FileButton multiple accept=".json,.yaml,.yml,.npy,.safetensors" onpick={importKeys}>
          Import
        </FileButton>
      </div>
      <details>
        <summary>Parameters of the new key</summary>
        <div class="parameters">
          <Parameters
            parameters={method?.parameters.filter((each) => !method.secrets.includes(each.name)) ??
              []}
            {problem}
            bind:values={settings}
          />
        </div>
      </details>
      <small>
        Import takes key files and MarkDiffusion configs. Choose .npy or safetensors files with one
        for a key that was drawn on CUDA.
      </small>
      {#if workerTask.busy}<Meter
          label={workerTask.task ?? 'Loading the model'}
          share={workerTask.share}
          oncancel={() => workerTask.cancel()}
        />{/if}
      {#if problem}<Notice kind="error">{problem.text}</Notice>{/if}
      {#each importErrors as error, index (index)}<Notice kind="error">{error}</Notice>{/each}
      {#if imported}<small role="status">{imported}</small>{/if}
    </section>
    <ul class="stack plain" aria-label="My keys">
      {#each keys.stored as key (key.id)}
        {@const keyMethod = methodOf(key.spec.algorithm_name)}
        <li class="card padded row spread wrap">
          <div>
            <div class="row wrap">
              <h2>{key.name ?? keyMethod?.title}</h2>
              {#if key.name}<span class="tag">{keyMethod?.title}</span>{/if}
              <span class="state" class:done={!key.isPublic}>
                {key.isPublic ? 'Public' : 'Secret'}
              </span>
            </div>
            <small>
              Fingerprint <code>{key.fingerprint}</code> · {new Date(
                key.created,
              ).toLocaleDateString(undefined, { dateStyle: 'medium' })}
            </small>
            {#if key.warning}<Notice>{key.warning}</Notice>{/if}
          </div>
          <div class="row wrap">
            {#if keyMethod?.media === 'image'}<button
                class="quiet"
                onclick={() => useOn('inspect', key)}
              >
                Use on Inspect
              </button>{/if}
            <button class="quiet" onclick={() => useOn('detect', key)}>Use on Detect</button>
            <RenameButton
              name={key.name}
              placeholder={keyMethod?.title ?? ''}
              onrename={(next) => keys.rename(key.id, next)}
            />
            <DeleteButton what="this key for good" ondelete={() => keys.remove(key.id)} />
            <button onclick={() => save(key)}><Icon name="save" />Export</button>
          </div>
        </li>
      {/each}
    </ul>
  </div>
</main>

<style>
  .parameters {
    max-width: 420px;
    margin-top: 8px;
  }
</style>
