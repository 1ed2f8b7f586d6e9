import {
  CancelledError,
  InputError,
  messageOf,
  quote,
  withErrorContext,
} from '../../core/errors.ts';
import { formatList } from '../../core/formats/display.ts';
import type { HubSettings, TransferProgress, Transfers } from '../../core/host/file-store.ts';
import type { Platform } from '../../core/host/platform.ts';
import { LIMITS } from '../../core/limits.ts';
import { range } from '../../core/math/numbers.ts';
import { describePrompts, type Rows } from '../../datasets/dataset.ts';
import { readRows, withImages } from '../../datasets/files.ts';
import { imagesIn } from '../../datasets/local.ts';
import type { PromptOptions } from '../../datasets/prompt-file.ts';
import { datasets } from '../../datasets/registry.ts';
import { loadDataset } from '../../datasets/spec.ts';
import { IMPORTED } from '../../diffusion/catalogue.ts';
import { LAYOUT_REMEDY, modelFolders } from '../../diffusion/families/registry.ts';
import {
  fetchModel,
  missingDownload,
  readStoredWeights,
  sourceNameOf,
  type StoredModel,
  storedModels,
} from '../../diffusion/open-model.ts';
import { parseExperiment } from '../../evaluation/experiment/experiment.ts';
import { helpersOf, otherWeightsOf } from '../../evaluation/experiment/needed-networks.ts';
import { CachedFiles, type FileSource } from '../../networks/downloads/cached-files.ts';
import { downloadSourceOf, type Helper, HELPERS } from '../../networks/helpers/catalogue.ts';
import { helperSource, openHelper, standIn } from '../../networks/helpers/open-helper.ts';
import { openPart } from '../../networks/part.ts';
import { blobFile, type PickedFile, pickedFolder } from '../files.ts';
import { discardRefused } from './discard-refused.ts';
import { importPictures } from './import-pictures.ts';
import { commonFolders, visibleFiles } from './picture-files.ts';

async function* piecesOf(file: Blob): AsyncGenerator<Uint8Array> {
  const step = 4 * 2 ** 20;
  for (let at = 0; at < file.size; at += step)
    yield new Uint8Array(await file.slice(at, at + step).arrayBuffer());
}

type OnTransfer = (progress: TransferProgress) => void;

export interface ImportedDataset {
  prompts: string[];
  /** The name under which its images are stored. */
  images?: string;
  /** Where the prompts stood, and what was guessed or left out. */
  notes: string[];
}

/** The models, helper networks and datasets that this browser stores. */
export class ModelCache {
  readonly #platform: () => Promise<Platform>;
  #stop?: AbortController;

  constructor(platform: () => Promise<Platform>) {
    this.#platform = platform;
  }

  async list(): Promise<{ models: StoredModel[]; room: number }> {
    const { files } = await this.#platform();
    return { models: await storedModels(files), room: await files.room() };
  }

  #transfers(report: OnTransfer): Transfers {
    let reportedAt = 0;
    let reported = '';
    this.#stop = new AbortController();
    const onProgress = (progress: TransferProgress): void => {
      if (performance.now() - reportedAt < 100 && progress.path + progress.phase === reported)
        return;
      reportedAt = performance.now();
      reported = progress.path + progress.phase;
      report(progress);
    };
    return { signal: this.#stop.signal, onProgress };
  }

  async download(name: string, hub: HubSettings, report: OnTransfer): Promise<string> {
    const transfers = { ...hub, ...this.#transfers(report) };
    const platform = await this.#platform();
    try {
      await fetchModel(name, platform, transfers);
    } catch (error) {
      if (error instanceof InputError)
        await discardRefused(platform.files, sourceNameOf(name), error.message);
      throw error;
    }
    return name;
  }

  /** Copies the files that the model needs, and returns its name. A failed import leaves nothing. */
  async import(picked: PickedFile[], report: OnTransfer): Promise<string> {
    const roots = modelFolders(picked.map(([path]) => path));
    if (roots.length !== 1) {
      throw new InputError(
        roots.length === 0
          ? `There are no weights of a denoiser in that folder. ${LAYOUT_REMEDY}`
          : 'That folder holds several models. Choose one of them.',
      );
    }
    const [root] = roots;
    const name = await this.#freeName(root.split('/').at(-2) ?? 'model');
    const find = (path: string): Blob | undefined =>
      picked.find(([each]) => each === root + path)?.[1];
    await this.#fill(name, find, report, (files) =>
      withErrorContext(`model ${quote(name)}`, () => readStoredWeights(name, files)),
    );
    return name;
  }

  async #freeName(title: string): Promise<string> {
    const taken = (await (await this.#platform()).files.shelves()).map(({ source }) => source);
    let name = IMPORTED + title;
    for (let count = 2; taken.includes(name); count++) name = `${IMPORTED}${title} (${count})`;
    return name;
  }

  /** Stores the files that `read` opens. A failure leaves nothing. */
  async #fill(
    source: string,
    find: (path: string) => Blob | undefined | Promise<Blob>,
    report: OnTransfer,
    read: (files: CachedFiles) => Promise<unknown>,
  ): Promise<void> {
    const transfers = this.#transfers(report);
    const { files: store } = await this.#platform();
    const fileSource: FileSource = {
      async fill(path, writer) {
        const file = await find(path);
        if (file) await writer.append(piecesOf(file), file.size);
        return file && { size: file.size };
      },
    };
    try {
      await read(
        new CachedFiles(
          store,
          { version: 1, source, files: {}, absent: [] },
          fileSource,
          transfers,
        ),
      );
    } catch (error) {
      await store.remove(source);
      throw error;
    }
  }

  /** Takes the user's files in place of a helper network's published ones. */
  async importHelper(id: string, picked: File[], report: OnTransfer): Promise<void> {
    const helper = HELPERS.find((each) => each.id === id) as Helper;
    const names = picked.map(({ name }) => name);
    const find = (path: string): File | undefined =>
      picked.find(({ name }) => name === standIn(helper, path, names));
    await this.#fill(helperSource(id), find, report, async (files) => {
      for (const path of helper.files.filter((each) => !each.endsWith('.data'))) {
        if (!find(path))
          throw new InputError(
            `${helper.title} needs ${helper.files.join(', ')}. Choose them together.`,
          );
        await (path.endsWith('.onnx') ? openPart(files, path) : files.open(path));
      }
      await files.finish({ name: id });
    });
  }

  /** Reads a file of prompts, and keeps the images of the first `count`. Images alone go with the prompts `given`. */
  async importDataset(
    picked: PickedFile[],
    given: string[],
    { count, ...options }: PromptOptions & { count: number },
    report: OnTransfer,
  ): Promise<ImportedDataset> {
    const folder = pickedFolder(picked);
    const lists = picked.filter(([path]) =>
      /\.(txt|csv|tsv|jsonl?|ndjson|parquet|xlsx|ya?ml)$/i.test(path),
    );
    const hasImages = (await imagesIn(folder)).length > 0;
    const [name, file] =
      lists.find(([path]) => /captions/i.test(path)) ?? lists.at(0) ?? (hasImages ? [] : picked[0]);
    const rows: Rows =
      name && file
        ? await withErrorContext(name, () =>
            readRows(blobFile(file), name, hasImages ? count : LIMITS.samples, options),
          )
        : { prompts: given.slice(0, count) };
    if (rows.prompts.length === 0)
      throw new InputError('there are no prompts for these images. Write or load them first.');
    const { prompts, reference } = hasImages ? await withImages(rows, folder) : rows;
    const others = lists.filter(([path]) => path !== name).map(([path]) => path);
    const unread =
      others.length > 0 ? [`Only ${name} was read, and not ${formatList(others)}.`] : [];
    const notes = [...describePrompts(rows), ...unread];
    if (!reference) return { prompts, notes };
    const images = await this.#freeName('references');
    // An image is known by its content, so one extension serves for all.
    const find = async (path: string): Promise<Blob> =>
      new Blob([(await reference(parseInt(path))).slice()]);
    await this.#fill(images, find, report, async (files) => {
      for (const index of range(Math.min(count, prompts.length))) await files.open(`${index}.png`);
      await files.finish({ name: images });
    });
    return { prompts: prompts.slice(0, count), images, notes };
  }

  /** Takes a folder, a ZIP file or loose files, and returns the name by which an experiment finds them. */
  async importPictures(picked: PickedFile[], report: OnTransfer): Promise<string> {
    const transfers = this.#transfers(report);
    const files = await visibleFiles(picked);
    const folders = commonFolders(files.map(([path]) => path));
    const name = await this.#freeName(folders.at(-1) ?? 'pictures');
    const inside = files.map(([path, file]): PickedFile => [
      path.split('/').slice(folders.length).join('/'),
      file,
    ]);
    await importPictures(name, inside, (await this.#platform()).files, transfers);
    return name;
  }

  /** Downloads the rows and networks that an experiment lacks. Returns why any network could not be had. */
  async provide(given: unknown, hub: HubSettings, report: OnTransfer): Promise<string[]> {
    const experiment = parseExperiment(given);
    const transfers = { ...hub, ...this.#transfers(report) };
    const platform = { ...(await this.#platform()), transfers };
    const { name } = experiment.dataset;
    if (name !== undefined && datasets.get(name).source) {
      const { prompts, reference } = await loadDataset(experiment.dataset, platform);
      for (const index of range(reference ? prompts.length : 0)) await reference?.(index);
    }
    const stored = await storedModels(platform.files);
    for (const other of otherWeightsOf(experiment))
      if (missingDownload(other, stored).length > 0) await fetchModel(other, platform);
    const failures: string[] = [];
    for (const helper of helpersOf(experiment).filter((each) => downloadSourceOf(each))) {
      await openHelper(helper, platform).catch((error: unknown) => {
        if (error instanceof CancelledError) throw error;
        failures.push(messageOf(error));
      });
    }
    return failures;
  }

  cancel(): void {
    this.#stop?.abort();
  }

  async remove(source: string): Promise<void> {
    await (await this.#platform()).files.remove(source);
  }
}
