import { z } from 'zod';
import { InputError, NetworkError, quote } from '../../core/errors.ts';
import type { FileStore, Manifest, Transfers } from '../../core/host/file-store.ts';
import { lazy } from '../../core/queue.ts';
import { CachedFiles, type FileSource, findManifest } from './cached-files.ts';
import { download } from './download.ts';
import { get, refusal, withRetries } from './http.ts';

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

const repositoryInfo = z.object({
  sha: z.string(),
  siblings: z.array(
    z.object({
      rfilename: z.string(),
      size: z.number().nullish(),
      lfs: z.object({ sha256: z.string().optional() }).nullish(),
    }),
  ),
});

/** The commit and files of a repository. Undefined if the server is a mirror that has no such listing. */
function fetchListing(
  url: string,
  headers: Record<string, string>,
  transfers: Transfers,
): Promise<Manifest['listing']> {
  return withRetries({ ...transfers, url, tries: 4 }, async () => {
    const { status, body } = await get(url, headers, transfers.signal);
    const parts: Uint8Array<ArrayBuffer>[] = [];
    for await (const part of body) parts.push(part.slice());
    if (status === 401 || status === 403) throw refusal(url, status);
    const info = repositoryInfo.safeParse(
      await new Response(new Blob(parts)).json().catch(() => undefined),
    ).data;
    const files = info?.siblings.map(
      ({ rfilename, size, lfs }) =>
        [rfilename, { size: size ?? undefined, sha256: lfs?.sha256 }] as const,
    );
    return info && { revision: info.sha, files: Object.fromEntries(files ?? []) };
  }).catch((error: unknown) => (error instanceof NetworkError ? undefined : Promise.reject(error)));
}

export interface HubAccess {
  headers: Record<string, string>;
  list(): Promise<Manifest['listing']>;
  /** After {@link list}. `path` starts at the repository's root. */
  urlOf(path: string): string;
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
  const infoUrl = `${endpoint}/api/${kind ?? 'models'}/${repository}/revision/${encodeURIComponent(revision)}?blobs=true`;
  return {
    headers,
    // The listing pins a branch to one commit, so that a download never mixes two versions.
    list: lazy(async () => (manifest.listing ??= await fetchListing(infoUrl, headers, transfers))),
    urlOf: (path) =>
      [
        endpoint,
        kind,
        repository,
        'resolve',
        encodeURIComponent(manifest.listing?.revision ?? revision),
        encodePath(path),
      ]
        .filter(Boolean)
        .join('/'),
  };
}

function hubFileSource(remote: HubRemote, manifest: Manifest, transfers: Transfers): FileSource {
  const { headers, list, urlOf } = hubAccess(remote, manifest, transfers);
  return {
    async fill(path, writer) {
      const listing = await list();
      const inside = remote.folder ? `${remote.folder}/${path}` : path;
      const listed = listing ? listing.files[inside] : {};
      const isAbsence = (status: number): boolean => !listing && status === 404;
      const found =
        listed &&
        (await download(
          { url: urlOf(inside), headers, size: listed.size, isAbsence },
          writer,
          transfers,
        ));
      return found ? listed : undefined;
    },
  };
}

function urlFileSource(base: string, transfers: Transfers): FileSource {
  return {
    async fill(path, writer) {
      // Object stores answer 403 for a file that is not there.
      const isAbsence = (status: number): boolean => status === 404 || status === 403;
      return (await download(
        { url: base + encodePath(path), headers: {}, isAbsence },
        writer,
        transfers,
      ))
        ? {}
        : undefined;
    },
  };
}

/** Without `transfers`, nothing is downloaded. */
export async function remoteFiles(
  remote: Remote,
  store: FileStore,
  transfers?: Transfers,
): Promise<CachedFiles> {
  const manifest = await findManifest(store, sourceOf(remote));
  if (!transfers) return new CachedFiles(store, manifest);
  // If the source was incomplete last time, look again for the files that it lacked.
  if (!manifest.summary) manifest.absent = [];
  const fileSource =
    'url' in remote
      ? urlFileSource(remote.url, transfers)
      : hubFileSource(remote, manifest, transfers);
  return new CachedFiles(store, manifest, fileSource, transfers);
}
