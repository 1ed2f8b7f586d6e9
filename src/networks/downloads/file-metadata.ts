import type { ListedFile, Transfers } from '../../core/host/file-store.ts';
import { head, withRetries } from './http.ts';

/** Redirects within the Hub, such as from a repository's old name, that are followed. */
const MOST_REDIRECTS = 5;

export interface FileMetadata extends ListedFile {
  commit?: string;
}

function readMetadata(headers: Headers): FileMetadata {
  const commit = headers.get('x-repo-commit') ?? undefined;
  // A plain ETag may be any hash, unless the Hub itself sent it. That of a Xet store is not the SHA-256.
  const isHubEtag = commit !== undefined && !headers.has('x-xet-hash');
  const etag = headers.get('x-linked-etag') ?? (isHubEtag ? headers.get('etag') : null);
  const size = headers.get('x-linked-size') ?? '';
  return {
    commit,
    size: /^\d+$/.test(size) ? Number(size) : undefined,
    sha256: /^(?:W\/)?"?([\da-f]{64})"?$/.exec(etag ?? '')?.[1],
  };
}

/**
 * What the Hub's headers say of a file. They come with the redirect to its storage, which is therefore
 * not followed. A browser hides the headers of a redirect, and then learns nothing.
 */
export function fetchFileMetadata(
  url: string,
  headers: Record<string, string>,
  transfers: Transfers,
): Promise<FileMetadata> {
  return withRetries({ ...transfers, url, tries: 4 }, async () => {
    for (let target = new URL(url), redirects = 0; ; redirects++) {
      const reply = await head(target.href, headers, transfers.signal);
      reply.close();
      // The download that follows reports a refusal, or finds that there is no such file.
      if (reply.status >= 400) return {};
      const metadata = readMetadata(reply.headers);
      const location = reply.headers.get('location');
      if (!location || metadata.commit || metadata.sha256 || redirects === MOST_REDIRECTS)
        return metadata;
      const next = new URL(location, target);
      // The token must not go to another origin.
      if (next.origin !== target.origin) return metadata;
      target = next;
    }
  });
}
