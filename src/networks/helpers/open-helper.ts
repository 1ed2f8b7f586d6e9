import { CorruptionError, InputError, NetworkError, withErrorContext } from '../../core/errors.ts';
import { hashOf } from '../../core/formats/hash.ts';
import type { FileStore, Transfers } from '../../core/host/file-store.ts';
import type { ModelFiles } from '../../core/host/files.ts';
import type { Platform } from '../../core/host/platform.ts';
import { CachedFiles, findManifest } from '../downloads/cached-files.ts';
import { checkedFiles, parseRemote, type Remote, remoteFiles } from '../downloads/remote.ts';
import { openPart } from '../part.ts';
import type { Helper } from './catalogue.ts';

export interface OpenedHelper {
  helper: Helper;
  /** A hash of its files. */
  identity: string;
  files: ModelFiles;
  /** Whether the files are the user's, and so may be any network. */
  supplied: boolean;
}

/** The source name of the files that a user has loaded in place of a helper's published ones. */
export function helperSource(id: string): string {
  return `network:${id}`;
}

const baseName = (path: string): string => path.slice(path.lastIndexOf('/') + 1);

/** Which of the user's files is the helper's `path`: the one of that name, or a lone graph for the first. */
export function standIn(
  { files }: Helper,
  path: string,
  given: readonly string[],
): string | undefined {
  const graphs = given.filter((name) => /\.(onnx|safetensors)$/i.test(name));
  const named =
    given.find((name) => name === path) ?? given.find((name) => baseName(name) === baseName(path));
  return named ?? (path === files[0] && graphs.length === 1 ? graphs[0] : undefined);
}

/** `source` is a folder, or a graph with its other files beside it. */
async function filesAt(helper: Helper, source: string, platform: Platform): Promise<ModelFiles> {
  const [, parent = '.', graph] =
    /^(?:(.*)[/\\])?([^/\\]+\.(?:onnx|safetensors))$/i.exec(source) ?? [];
  const folder = await platform.folder(graph ? parent || '/' : source);
  if (!folder)
    throw new InputError(
      `${source} is neither a folder nor an ONNX or safetensors file. Check the path.`,
    );
  if (graph)
    return { open: (path) => folder.open(path === helper.files[0] ? graph : baseName(path)) };
  const given = await folder.list();
  return { open: (path) => folder.open(standIn(helper, path, given) ?? path) };
}

function withAlternativeName({ files, alternativeName }: Helper, folder: ModelFiles): ModelFiles {
  if (!alternativeName) return folder;
  return {
    open: async (path) =>
      (await folder.open(path)) ?? (path === files[0] ? folder.open(alternativeName) : undefined),
  };
}

/** Undefined for a helper that is not downloaded. */
async function publishedFiles(
  { id, hub, site }: Helper,
  store: FileStore,
  transfers?: Transfers,
): Promise<CachedFiles | undefined> {
  if (hub) return remoteFiles(parseRemote(hub) as Remote, store, transfers);
  const url = transfers?.trustmarkUrl || site?.url;
  return site && checkedFiles(id, url as string, site.checksums, store, transfers);
}

/** A site other than the Hub may be down, or closed to pages, so its failure names another way. */
function withDiskRemedy(error: unknown, { id, site, files }: Helper): unknown {
  const Failure = [NetworkError, CorruptionError, InputError].find((kind) => error instanceof kind);
  if (!site || !Failure) return error;
  return new Failure(
    `${(error as Error).message} To use files from your disk, save ${files.join(' and ')} from ${site.url}. Then choose "Load from a file" in the page, or give --network ${id}=FOLDER in the terminal.`,
  );
}

/** Whether a helper with a `site` or a `remedy` opens from the store, with no download. */
export async function isStored({ id }: Helper, store: FileStore): Promise<boolean> {
  const sources = [id, helperSource(id)];
  return (await store.shelves()).some(({ source, summary }) => summary && sources.includes(source));
}

export interface HelperOptions {
  /** A path that replaces the published files. */
  source?: string;
  transfers?: Transfers;
}

/** A helper's files: the user's if there are any, or else through the same store as a diffusion model's. */
export function openHelper(
  helper: Helper,
  platform: Platform,
  { source, transfers = platform.transfers }: HelperOptions = {},
): Promise<OpenedHelper> {
  return withErrorContext(helper.title, async () => {
    const own = await findManifest(platform.files, helperSource(helper.id));
    const supplied = source !== undefined || own.summary !== undefined;
    if (!supplied && helper.remedy)
      throw new InputError(`it has not been loaded. ${helper.remedy}`);
    const remote = supplied ? undefined : await publishedFiles(helper, platform.files, transfers);
    const files =
      source !== undefined
        ? await filesAt(helper, source, platform)
        : supplied
          ? new CachedFiles(platform.files, own)
          : withAlternativeName(helper, remote ?? platform.bundled('metrics'));
    const digests: string[] = [];
    for (const path of helper.files) {
      const file = await files.open(path).catch((error: unknown) => {
        throw remote && transfers ? withDiskRemedy(error, helper) : error;
      });
      // Another graph may keep its weights inside, or under another name.
      if (!file && supplied && path.endsWith('.data')) continue;
      if (!file)
        throw new InputError(
          `${source ?? helper.hub ?? helper.id} has no ${path}. Check the path or address.`,
        );
      digests.push(
        path.endsWith('.onnx') ? (await openPart(files, path)).identity : await file.digest(),
      );
    }
    await remote?.finish({ name: helper.id });
    return { helper, identity: hashOf(digests), files, supplied };
  });
}
