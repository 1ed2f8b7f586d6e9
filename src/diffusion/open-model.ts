import { InputError, quote, suggest, withErrorContext } from '../core/errors.ts';
import { hashBytes } from '../core/formats/hash.ts';
import type { FileStore, Transfers } from '../core/host/file-store.ts';
import type { ModelFile, ModelFiles } from '../core/host/files.ts';
import type { Platform, StageStore } from '../core/host/platform.ts';
import { CachedFiles, findManifest } from '../networks/downloads/cached-files.ts';
import { parseRemote, type Remote, remoteFiles, sourceOf } from '../networks/downloads/remote.ts';
import { HELPERS } from '../networks/helpers/catalogue.ts';
import { helperSource, openHelper } from '../networks/helpers/open-helper.ts';
import { isAutoencoder, type StandaloneAutoencoder } from './autoencoder.ts';
import type { CatalogueEntry } from './catalogue-entry.ts';
import { AUTOENCODERS, CATALOGUE, IMPORTED } from './catalogue.ts';
import type { ListedFiles, Replacements } from './families/family.ts';
import { readWeights, SINGLE_FILE_REMEDY, STATED_DEFAULTS } from './families/registry.ts';
import { type AnyModel, type Model, readsPrompts } from './model.ts';
import { needsMoreThanInversion, pluginModels } from './plugin-model.ts';

/** What is kept beside a stored model, so that a run can be planned without opening it. */
export interface ModelSummary extends Pick<Model, 'name' | 'defaults' | 'guidanceWidth'> {
  /** Default: true. */
  readsPrompts?: boolean;
  /** Default: true. */
  hasAutoencoder?: boolean;
}

/** Only a model has `defaults`. Helper networks and datasets have a name alone. */
export type StoredSummary = Partial<ModelSummary> & { name: string; isAutoencoder?: true };

const DOWNLOADS = [...CATALOGUE, ...AUTOENCODERS, ...HELPERS];

function remoteOf(name: string): Remote | undefined {
  return parseRemote(DOWNLOADS.find(({ id }) => id === name)?.hub ?? name);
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
      const remote = parseRemote(lender) as Remote;
      return (await remoteFiles(remote, store, transfers, {}, { isBorrowed: true })).open(path);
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

function summaryOf(opened: Model | StandaloneAutoencoder): StoredSummary {
  if (isAutoencoder(opened)) return { name: opened.name, isAutoencoder: true };
  const { name, defaults, guidanceWidth } = opened;
  const hasAutoencoder = opened.autoencoder.networks !== undefined;
  return { name, defaults, guidanceWidth, readsPrompts: readsPrompts(opened), hasAutoencoder };
}

/** Reads weights whose files go through the store, and notes there that they are whole. */
export async function readStoredWeights(
  name: string,
  stored: CachedFiles,
  files: ListedFiles = stored,
  replacements: Replacements = {},
): Promise<Model | StandaloneAutoencoder> {
  const opened = await readWeights(name, files, replacements).catch((error: unknown) => {
    throw stored.explain(error);
  });
  // The files of a part that is replaced have not been fetched, so they may still be missing.
  await stored.finish(replacements.autoencoder ? stored.manifest.summary : summaryOf(opened));
  return opened;
}

interface OpenOptions extends Replacements {
  transfers?: Transfers;
  /** What the name stands for, in errors. Default: model. */
  role?: string;
}

/** Opens a catalogue id, a folder, a Hub id or a URL, in that order. It may hold a model or an autoencoder. */
export async function openWeights(
  name: string,
  platform: Platform,
  { transfers = platform.transfers, role = 'model', ...replacements }: OpenOptions = {},
): Promise<Model | StandaloneAutoencoder> {
  const subject = `${role} ${quote(name)}`;
  if (pluginModels.has(name))
    throw new InputError(
      `${needsMoreThanInversion('this', "a model's own networks", name)} Name another ${role}.`,
    );
  const listed = [...CATALOGUE, ...AUTOENCODERS].find(({ id }) => id === name);
  const near = listed ? !listed.hub && platform.bundled(name) : await platform.folder(name);
  if (near) return withErrorContext(subject, () => readWeights(name, near, replacements));
  const store = platform.files;
  const read = (stored: CachedFiles, files?: ListedFiles): ReturnType<typeof readWeights> =>
    withErrorContext(subject, () => readStoredWeights(name, stored, files, replacements));
  if (name.startsWith(IMPORTED))
    return read(new CachedFiles(store, await findManifest(store, name)));
  if (/\.(safetensors|ckpt|bin|pth?)$/i.test(name)) {
    throw new InputError(
      `${subject} names one file, but a model is a diffusers folder. ${SINGLE_FILE_REMEDY}`,
    );
  }
  const remote = remoteOf(name);
  if (!remote) {
    const ids = (role === 'model' ? CATALOGUE : AUTOENCODERS).map(({ id }) => id);
    const own = role === 'model' ? pluginModels.all().map((model) => model.name) : [];
    throw new InputError(
      `${subject} is not a catalogue id, a folder, a Hub id or a URL. ${suggest(name, [...own, ...ids])}`,
    );
  }
  const stored = await remoteFiles(remote, store, transfers, listed?.checksums);
  const entry = CATALOGUE.find(({ id }) => id === name);
  return read(
    stored,
    entry ? withCatalogueFacts(stored, entry, store, transfers) : withListing(stored, remote),
  );
}

export async function openAutoencoder(
  name: string,
  platform: Platform,
  transfers?: Transfers,
): Promise<StandaloneAutoencoder> {
  const opened = await openWeights(name, platform, { transfers, role: 'vae' });
  if (isAutoencoder(opened)) return opened;
  throw new InputError(
    `vae ${quote(name)} is a whole model. Name the folder of its autoencoder, or one such as ${AUTOENCODERS[0].id}.`,
  );
}

/** `vae` names an autoencoder that replaces the model's own. */
export async function openModel(
  name: string,
  platform: Platform,
  transfers?: Transfers,
  vae?: string,
): Promise<Model> {
  const autoencoder =
    vae === undefined ? undefined : await openAutoencoder(vae, platform, transfers);
  const opened = await openWeights(name, platform, { transfers, autoencoder });
  if (!isAutoencoder(opened)) return opened;
  throw new InputError(
    `model ${quote(name)} is an autoencoder, which draws nothing by itself. Give it as vae, or as the model of an attack.`,
  );
}

/** Opens a loaded plugin's model of this name, or else as {@link openModel} does. */
export async function openAnyModel(
  name: string,
  platform: Platform,
  { vae, cache }: { vae?: string; cache?: StageStore } = {},
): Promise<AnyModel> {
  if (!pluginModels.has(name)) return openModel(name, platform, undefined, vae);
  if (vae === undefined) return pluginModels.get(name).open(cache);
  throw new InputError(
    `${name} is a plugin's model, so its autoencoder cannot be replaced from here. Leave out vae.`,
  );
}

/** Brings a model, an autoencoder or a helper network into the store. */
export async function fetchModel(
  name: string,
  platform: Platform,
  transfers?: Transfers,
): Promise<void> {
  const helper = HELPERS.find(({ id }) => id === name);
  await (helper
    ? openHelper(helper, platform, { transfers })
    : openWeights(name, platform, { transfers }));
}

export interface StoredModel {
  /** The name under which its files are stored. */
  source: string;
  /** What to call it in an experiment. */
  name: string;
  bytes: number;
  /** Absent while files are missing. */
  summary?: StoredSummary;
}

/** What opening these weights would download. It is nothing if they are built in, imported or stored. */
export function missingDownload(
  name: string,
  stored: readonly StoredModel[],
): { title: string; source: string; bytes?: number }[] {
  const source = sourceNameOf(name);
  if (!remoteOf(name) || stored.some((each) => each.source === source && each.summary)) return [];
  const { title = name, bytes } = DOWNLOADS.find(({ id }) => id === name) ?? {};
  return [{ title, source, bytes }];
}

export async function storedModels(store: FileStore): Promise<StoredModel[]> {
  return (await store.shelves()).map(({ source, files, summary }) => ({
    source,
    name:
      DOWNLOADS.find(({ id, hub }) => hub === source || source === helperSource(id))?.id ??
      (summary as StoredSummary | undefined)?.name ??
      source,
    bytes: Object.values(files).reduce((total, { stored }) => total + stored, 0),
    summary: summary as StoredSummary | undefined,
  }));
}
