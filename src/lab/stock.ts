import { InputError } from '../core/errors.ts';
import type { HubSettings, TransferProgress, Transfers } from '../core/file-store.ts';
import type { Platform } from '../core/platform.ts';
import { IMPORTED } from '../diffusion/catalogue.ts';
import {
  fetchModel,
  readStoredModel,
  type StoredModel,
  storedModels,
} from '../diffusion/open-model.ts';
import { ShelfFiles, type Supplier } from '../diffusion/store/shelf-files.ts';

/** A file that the user picked or dropped, with its path from the picked folder's own name on. */
export type PickedFile = [path: string, file: File];

async function* piecesOf(file: File): AsyncGenerator<Uint8Array> {
  const step = 4 * 2 ** 20;
  for (let at = 0; at < file.size; at += step)
    yield new Uint8Array(await file.slice(at, at + step).arrayBuffer());
}

/** The models that this browser stores. */
export class Stock {
  readonly #platform: () => Promise<Platform>;
  #stop?: AbortController;

  constructor(platform: () => Promise<Platform>) {
    this.#platform = platform;
  }

  async list(): Promise<{ models: StoredModel[]; room: number }> {
    const { files } = await this.#platform();
    return { models: await storedModels(files), room: await files.room() };
  }

  #transfers(report: (progress: TransferProgress) => void): Transfers {
    let [reportedAt, reported] = [0, ''];
    this.#stop = new AbortController();
    const onProgress = (progress: TransferProgress): void => {
      if (performance.now() - reportedAt < 100 && progress.path + progress.phase === reported)
        return;
      [reportedAt, reported] = [performance.now(), progress.path + progress.phase];
      report(progress);
    };
    return { signal: this.#stop.signal, onProgress };
  }

  async download(
    name: string,
    hub: HubSettings,
    report: (progress: TransferProgress) => void,
  ): Promise<string> {
    const transfers = { ...hub, ...this.#transfers(report) };
    await fetchModel(name, await this.#platform(), transfers);
    return name;
  }

  /** Copies the files that the model needs, and returns its name. A failed import leaves nothing. */
  async import(
    picked: PickedFile[],
    report: (progress: TransferProgress) => void,
  ): Promise<string> {
    const transfers = this.#transfers(report);
    const { files: store } = await this.#platform();
    const marks = picked.flatMap(
      ([path]) => /^(.*\/)?unet\/model\.onnx$/.exec(path)?.slice(1) ?? [],
    );
    if (marks.length !== 1) {
      throw new InputError(
        marks.length === 0
          ? 'There is no unet/model.onnx in that folder. Choose the folder of a diffusers ONNX export.'
          : 'That folder holds several models. Choose one of them.',
      );
    }
    const [root = ''] = marks;
    const [taken, title] = [
      (await store.shelves()).map(({ source }) => source),
      root.split('/').at(-2) ?? 'model',
    ];
    let name = IMPORTED + title;
    for (let count = 2; taken.includes(name); count++) name = `${IMPORTED}${title} (${count})`;
    const supplier: Supplier = {
      async fill(path, sink) {
        const file = picked.find(([each]) => each === root + path)?.[1];
        if (file) await sink.pour(piecesOf(file), file.size);
        return file && { size: file.size };
      },
    };
    try {
      await readStoredModel(
        name,
        new ShelfFiles(
          store,
          { version: 1, source: name, files: {}, absent: [] },
          supplier,
          transfers,
        ),
      );
      return name;
    } catch (error) {
      await store.remove(name);
      throw error;
    }
  }

  cancel(): void {
    this.#stop?.abort();
  }

  async remove(source: string): Promise<void> {
    await (await this.#platform()).files.remove(source);
  }
}
