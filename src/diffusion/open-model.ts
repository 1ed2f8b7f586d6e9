import { InputError, quote, suggest, withErrorContext } from '../core/errors.ts';
import { hashBytes } from '../core/formats/hash.ts';
import type { FileStore, Transfers } from '../core/host/file-store.ts';
import type { ModelFile, ModelFiles } from '../core/host/files.ts';
import type { Platform } from '../core/host/platform.ts';
import { CachedFiles, findManifest } from '../networks/downloads/cached-files.ts';
import { parseRemote, type Remote, remoteFiles, sourceOf } from '../networks/downloads/remote.ts';
import { HELPERS } from '../networks/helpers/catalogue.ts';
import { helperSource, openHelper } from '../networks/helpers/open-helper.ts';
import type { CatalogueEntry } from './catalogue-entry.ts';
import { CATALOGUE, IMPORTED } from './catalogue.ts';
import type { ListedFiles } from './families/family.ts';
import { readModel, SINGLE_FILE_REMEDY, STATED_DEFAULTS } from './families/registry.ts';
import type { Model } from './model.ts';

/** What is kept beside a stored model, so that a run can be planned without opening it. */
export type ModelSummary = Pick<Model, 'name' | 'defaults' | 'guidanceWidth'>;

function remoteOf(name: string): Remote | undefined {
  return parseRemote([...CATALOGUE, ...HELPERS].find(({ id }) => id === name)?.hub ?? name);
}

/** The name under which a model's files are stored. */
export function sourceNameOf(name: string): string {
  const remote = remoteOf(name);
  return remote ? sourceOf(remote) : name;
}

function jsonFile(value: object): ModelFile {
  const bytes = new TextEncoder().encode(JSON.stringify(value));
  return {
    size: bytes.length,
    digest: () => Promise.resolve(hashBytes(bytes)),
    bytes: () => Promise.resolve(bytes),
  };
}

function withCatalogueFacts(
  files: ModelFiles,
  entry: CatalogueEntry,
  store: FileStore,
  transfers?: Transfers,
): ModelFiles {
  const configs: Record<string, object> = {
    ...entry.configs,
    [STATED_DEFAULTS]: entry.defaults,
  };
  return {
    async open(path) {
      if (path in configs) return jsonFile(configs[path]);
      const own = await files.open(path);
      const lender = entry.borrowed?.[path];
      if (own || !lender) return own;
      return (await remoteFiles(parseRemote(lender) as Remote, store, transfers)).open(path);
    },
  };
}

function withListing(stored: CachedFiles, remote: Remote): ListedFiles {
  const prefix = 'folder' in remote && remote.folder ? `${remote.folder}/` : '';
  return {
    open: (path) => stored.open(path),
    lacks(path) {
      const { listing } = stored.manifest;
      return listing !== undefined && !(prefix + path in listing.files);
    },
  };
}

/** Reads a model whose files go through the store, and notes there that it is whole. */
export async function readStoredModel(
  name: string,
  stored: CachedFiles,
  files: ListedFiles = stored,
): Promise<Model> {
  const model = await withErrorContext(`model ${quote(name)}`, () => readModel(name, files));
  const summary: ModelSummary = {
    name,
    defaults: model.defaults,
    guidanceWidth: model.guidanceWidth,
  };
  await stored.finish(summary);
  return model;
}

/** Opens a catalogue id, a folder, a Hub id or a URL, in that order. */
export async function openModel(
  name: string,
  platform: Platform,
  transfers = platform.transfers,
): Promise<Model> {
  const entry = CATALOGUE.find(({ id }) => id === name);
  const near = entry ? !entry.hub && platform.bundled(name) : await platform.folder(name);
  if (near) return withErrorContext(`model ${quote(name)}`, () => readModel(name, near));
  const store = platform.files;
  if (name.startsWith(IMPORTED))
    return readStoredModel(name, new CachedFiles(store, await findManifest(store, name)));
  if (/\.(safetensors|ckpt|bin|pth?)$/i.test(name)) {
    throw new InputError(
      `model ${quote(name)} names one file, but a model is a diffusers folder. ${SINGLE_FILE_REMEDY}`,
    );
  }
  const remote = remoteOf(name);
  if (!remote) {
    const ids = CATALOGUE.map(({ id }) => id);
    throw new InputError(
      `model ${quote(name)} is not a catalogue id, a folder, a Hub id or a URL. ${suggest(name, ids)}`,
    );
  }
  const stored = await remoteFiles(remote, store, transfers);
  return readStoredModel(
    name,
    stored,
    entry ? withCatalogueFacts(stored, entry, store, transfers) : withListing(stored, remote),
  );
}

/** Brings a model or a helper network into the store. */
export async function fetchModel(
  name: string,
  platform: Platform,
  transfers?: Transfers,
): Promise<void> {
  const helper = HELPERS.find(({ id }) => id === name);
  await (helper
    ? openHelper(helper, platform, { transfers })
    : openModel(name, platform, transfers));
}

export interface StoredModel {
  /** The name under which its files are stored. */
  source: string;
  /** What to call it in an experiment. */
  name: string;
  bytes: number;
  /** Absent while files are missing. */
  summary?: ModelSummary;
}

export async function storedModels(store: FileStore): Promise<StoredModel[]> {
  return (await store.shelves()).map(({ source, files, summary }) => ({
    source,
    name:
      [...CATALOGUE, ...HELPERS].find(
        ({ id, hub }) => hub === source || source === helperSource(id),
      )?.id ??
      (summary as ModelSummary | undefined)?.name ??
      source,
    bytes: Object.values(files).reduce((total, { stored }) => total + stored, 0),
    summary: summary as ModelSummary | undefined,
  }));
}
