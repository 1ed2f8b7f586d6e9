import { proxy } from 'comlink';
import {
  CancelledError,
  CorruptionError,
  messageOf,
  NetworkError,
  QuotaError,
} from '../../core/errors.ts';
import type { TransferProgress } from '../../core/host/file-store.ts';
import type { MediaKind } from '../../core/media/media.ts';
import { BUNDLED, CATALOGUE } from '../../diffusion/catalogue.ts';
import type { ModelSummary, StoredModel } from '../../diffusion/open-model.ts';
import type { PromptOptions } from '../../datasets/prompt-file.ts';
import type { ImportedDataset } from '../../lab/background/model-cache.ts';
import type { PickedFile } from '../../lab/files.ts';
import { modelCache } from './background.ts';
import { keepStorage, recall } from './preferences.ts';
import { withTabLock } from './tab-lock.ts';
import { closeWorkers } from './worker-pool.ts';

const HEADINGS = [
  [NetworkError, 'Download failed. '],
  [QuotaError, 'Not enough storage. '],
  [CorruptionError, 'Damaged file. '],
] as const;

/** Stored models, and the one transfer that may be under way. It goes on while other pages are shown. */
class Models {
  stored = $state.raw<StoredModel[]>([]);
  room = $state(Infinity);
  transfer = $state<{ name: string; progress?: TransferProgress }>();
  failure = $state<{ name: string; message: string }>();
  /** The token lives in this tab's memory alone. */
  hub = $state({
    endpoint: recall('hub', ''),
    token: '',
    trustmarkUrl: recall('trustmark-url', ''),
  });

  /** Models that can run now. */
  get ready(): { name: string; title: string }[] {
    const names = [
      ...BUNDLED,
      ...this.stored.flatMap(({ name, summary }) => (summary?.defaults ? name : [])),
    ];
    return names.map((name) => ({
      name,
      title: CATALOGUE.find(({ id }) => id === name)?.title ?? name,
    }));
  }

  #summaryOf(name: string): Partial<ModelSummary> {
    return (
      CATALOGUE.find(({ id }) => id === name) ??
      this.stored.find((each) => each.name === name)?.summary ??
      {}
    );
  }

  kindOf(name: string): MediaKind {
    return this.#summaryOf(name).defaults?.num_frames ? 'video' : 'image';
  }

  readsPrompts(name: string): boolean {
    return this.#summaryOf(name).readsPrompts ?? true;
  }

  hasAutoencoder(name: string): boolean {
    return this.#summaryOf(name).hasAutoencoder ?? true;
  }

  /** Whether another autoencoder can replace the model's own. */
  takesAutoencoder(name: string): boolean {
    return this.hasAutoencoder(name) && !BUNDLED.includes(name);
  }

  async refresh(): Promise<void> {
    ({ models: this.stored, room: this.room } = await modelCache.list());
  }

  async #take(
    name: string,
    work: (report: (progress: TransferProgress) => void) => Promise<unknown>,
  ): Promise<void> {
    if (this.transfer) return;
    this.transfer = { name };
    this.failure = undefined;
    keepStorage();
    const report = proxy((progress: TransferProgress) => {
      if (this.transfer) this.transfer.progress = progress;
    });
    try {
      const began = await withTabLock('transfer', async () => void (await work(report)));
      if (!began)
        this.failure = {
          name,
          message: 'Another tab is fetching a model. Wait until it has finished.',
        };
    } catch (error) {
      const heading = HEADINGS.find(([kind]) => error instanceof kind)?.[1] ?? '';
      if (!(error instanceof CancelledError))
        this.failure = { name, message: heading + messageOf(error) };
    }
    await this.refresh().finally(() => (this.transfer = undefined));
  }

  download(name: string): Promise<void> {
    return this.#take(name, (report) =>
      modelCache.download(name, $state.snapshot(this.hub), report),
    );
  }

  import(files: PickedFile[]): Promise<void> {
    return this.#take('folder', (report) => modelCache.import(files, report));
  }

  importHelper(id: string, files: File[]): Promise<void> {
    closeWorkers();
    return this.#take(id, (report) => modelCache.importHelper(id, files, report));
  }

  importDataset(
    files: PickedFile[],
    given: string[],
    options: PromptOptions & { count: number },
    use: (found: ImportedDataset) => void,
  ): Promise<void> {
    return this.#take('dataset', async (report) =>
      use(await modelCache.importDataset(files, given, options, report)),
    );
  }

  /** `slot` names the control that shows the progress. */
  importPictures(slot: string, files: PickedFile[], use: (name: string) => void): Promise<void> {
    return this.#take(slot, async (report) => use(await modelCache.importPictures(files, report)));
  }

  cancel(): void {
    void modelCache.cancel();
  }

  async remove(source: string): Promise<void> {
    closeWorkers();
    await modelCache.remove(source);
    await this.refresh();
  }
}

export const models = new Models();
