import { InputError, quote } from '../../core/errors.ts';
import type { FileStore, ListedFile, Manifest, Transfers } from '../../core/host/file-store.ts';
import { lazy } from '../../core/queue.ts';
import { Absences } from './absences.ts';
import {
  CachedFiles,
  type ExpectedFiles,
  type FileSource,
  findManifest,
  matches,
} from './cached-files.ts';
import { download } from './download.ts';
import { fetchFileMetadata } from './file-metadata.ts';
import { fetchListing } from './listing.ts';

const HUB = 'https://huggingface.co';

export interface HubRemote {
  repository: string;
  revision: string;
  folder?: string;
  kind?: 'datasets';
}

/** A folder on the Hub, or at any other address. */
export type Remote = HubRemote | { url: string };

/** Reads `owner/name`, `owner/name@revision`, a link to a page of the Hub, or the address of a folder. */
export function parseRemote(text: string): Remote | undefined {
  const link =
    /^https:\/\/(?:huggingface|hf)\.co\/([\w.-]+\/[\w.-]+)(?:\/(?:tree|resolve|blob)\/([\w.-]+)(?:\/([\w./-]+?))?)?\/?(?:[?#].*)?$/;
  const [, repository, revision = 'main', folder] =
    link.exec(text) ?? /^(\w[\w.-]*\/\w[\w.-]*)(?:@([\w./-]+))?$/.exec(text) ?? [];
  if (repository) return { repository, revision, folder };
  if (!/^https?:\/\//i.test(text) || !URL.canParse(text)) return undefined;
  const { origin, pathname } = new URL(text);
  return { url: origin + pathname.replace(/\/*$/, '/') };
}

export function sourceOf(remote: Remote): string {
  if ('url' in remote) return remote.url;
  return [remote.kind, `${remote.repository}@${remote.revision}`, remote.folder]
    .filter(Boolean)
    .join('/');
}

const encodePath = (path: string): string => path.split('/').map(encodeURIComponent).join('/');

export interface HubAccess {
  headers: Record<string, string>;
  list(): Promise<Manifest['listing']>;
  /** After {@link list}. `path` starts at the repository's root. Without `commit`, it is the listed one or else the remote's revision. */
  urlOf(path: string, commit?: string): string;
}

export function hubAccess(
  { repository, revision, kind }: HubRemote,
  manifest: Manifest,
  transfers: Transfers,
): HubAccess {
  const endpoint = (transfers.endpoint || HUB).replace(/\/+$/, '');
  if (!/^https?:/.test(endpoint) || !URL.canParse(endpoint)) {
    throw new InputError(
      `the Hub's address, ${quote(endpoint)}, is not a URL. Write one such as ${HUB}.`,
    );
  }
  const token = transfers.token?.trim();
  if (token && !/^[!-~]+$/.test(token))
    throw new InputError('the access token holds a space or an odd character. Copy it again.');
  const headers: Record<string, string> = token ? { Authorization: `Bearer ${token}` } : {};
  const infoUrl = `${endpoint}/api/${kind ?? 'models'}/${repository}/revision/${encodeURIComponent(manifest.commit ?? revision)}?blobs=true`;
  return {
    headers,
    // The listing pins a branch to one commit, so that a download never mixes two versions.
    list: lazy(async () => (manifest.listing ??= await fetchListing(infoUrl, headers, transfers))),
    urlOf: (path, commit = manifest.listing?.revision ?? revision) =>
      [endpoint, kind, repository, 'resolve', encodeURIComponent(commit), encodePath(path)]
        .filter(Boolean)
        .join('/'),
  };
}

/** A file's address, and what it must be checked against. */
interface LocatedFile extends ListedFile {
  url: string;
}

/** For a file of which the listing says nothing, or a mirror that has none. */
async function locateByHeaders(
  path: string,
  { headers, urlOf }: HubAccess,
  manifest: Manifest,
  transfers: Transfers,
): Promise<LocatedFile> {
  const locate = async (url: string): Promise<LocatedFile & { commit?: string }> => ({
    url,
    ...(await fetchFileMetadata(url, headers, transfers)),
  });
  const file = await locate(urlOf(path));
  if (manifest.listing || !file.commit) return file;
  manifest.commit ??= file.commit;
  // A mirror may serve branches alone, so the commit is asked for only once the branch has moved.
  return file.commit === manifest.commit ? file : locate(urlOf(path, manifest.commit));
}

function hubFileSource(
  remote: HubRemote,
  manifest: Manifest,
  transfers: Transfers,
  expected: ExpectedFiles,
  isBorrowed: boolean,
): FileSource {
  const hub = hubAccess(remote, manifest, transfers);
  const absences = new Absences();
  const fromRoot = (path: string): string => (remote.folder ? `${remote.folder}/${path}` : path);

  /** Undefined if the listing has no such file. */
  async function locate(path: string): Promise<LocatedFile | undefined> {
    const listing = await hub.list();
    const inside = fromRoot(path);
    const [known, listed] = [expected[path], listing?.files[inside]];
    if (listing && !listed && !known) return undefined;
    const published =
      listed?.sha256 || listed?.size !== undefined
        ? { ...listed, url: hub.urlOf(inside) }
        : await locateByHeaders(inside, hub, manifest, transfers);
    // A known hash settles the content, so nothing that the server says may contradict it.
    if (known?.sha256) return { ...known, url: published.url };
    return { ...published, size: known?.size ?? published.size };
  }

  return {
    absences,
    async fill(path, writer) {
      const file = await locate(path);
      if (!file) return undefined;
      const isAbsence = (status: number): boolean =>
        !manifest.listing && !expected[path] && status === 404;
      const request = {
        url: file.url,
        size: file.size,
        headers: hub.headers,
        isAbsence,
        onAbsence: absences.of(file.url),
      };
      return (await download(request, writer, transfers)) ? file : undefined;
    },
    async isOutdated(path, stored) {
      // A finished model must open with no request, and so must the files that it borrows.
      if (manifest.summary || expected[path]?.sha256) return false;
      if (isBorrowed) return !matches(stored, manifest.listing?.files[fromRoot(path)]);
      const file = await locate(path);
      return !file || !matches(stored, file);
    },
  };
}

function urlFileSource(base: string, transfers: Transfers, expected: ExpectedFiles): FileSource {
  const absences = new Absences();
  return {
    absences,
    async fill(path, writer) {
      const known = expected[path];
      // Object stores answer 403 for a file that is not there.
      const isAbsence = (status: number): boolean => !known && (status === 404 || status === 403);
      const url = base + encodePath(path);
      const request = {
        url,
        headers: {},
        size: known?.size,
        isAbsence,
        onAbsence: absences.of(url),
      };
      return (await download(request, writer, transfers)) ? {} : undefined;
    },
  };
}

/**
 * Files with known hashes, from the folder at `url`. They are stored under `source`, since they are
 * the same from any address.
 */
export async function checkedFiles(
  source: string,
  url: string,
  expected: Record<string, ListedFile>,
  store: FileStore,
  transfers?: Transfers,
): Promise<CachedFiles> {
  const fileSource: FileSource | undefined = transfers && {
    fill(...file) {
      const folder = parseRemote(url);
      if (!folder || !('url' in folder))
        throw new InputError(`${quote(url)} is not the address of a folder. Write a whole URL.`);
      return urlFileSource(folder.url, transfers, expected).fill(...file);
    },
  };
  return new CachedFiles(store, await findManifest(store, source), fileSource, transfers, expected);
}

/**
 * Without `transfers`, nothing is downloaded. `expected` gives sizes and hashes by the paths that are
 * opened. Those files must exist and must match, stored or not, whatever the server says.
 * `isBorrowed` is for the few files that a model takes from another source, which may never be finished.
 */
export async function remoteFiles(
  remote: Remote,
  store: FileStore,
  transfers?: Transfers,
  expected: Record<string, ListedFile> = {},
  { isBorrowed = false } = {},
): Promise<CachedFiles> {
  const manifest = await findManifest(store, sourceOf(remote));
  if (!transfers) return new CachedFiles(store, manifest, undefined, undefined, expected);
  // If the source was incomplete last time, look again for the files that it lacked.
  if (!manifest.summary) manifest.absent = [];
  const fileSource =
    'url' in remote
      ? urlFileSource(remote.url, transfers, expected)
      : hubFileSource(remote, manifest, transfers, expected, isBorrowed);
  return new CachedFiles(store, manifest, fileSource, transfers, expected);
}
