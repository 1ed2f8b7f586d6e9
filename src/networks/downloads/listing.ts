import { z } from 'zod';
import { NetworkError } from '../../core/errors.ts';
import type { Manifest, Transfers } from '../../core/host/file-store.ts';
import {
  get,
  Interruption,
  isPage,
  PageInstead,
  refusal,
  type Reply,
  withRetries,
} from './http.ts';

const repositoryInfo = z.object({
  sha: z.string().min(1),
  siblings: z.array(
    z.object({
      rfilename: z.string(),
      size: z.number().nullish(),
      lfs: z.object({ sha256: z.string().optional() }).nullish(),
    }),
  ),
});

async function readListing(reply: Reply): Promise<Manifest['listing']> {
  const parts: Uint8Array<ArrayBuffer>[] = [];
  for await (const part of reply.body) parts.push(part.slice());
  const info = repositoryInfo.safeParse(
    await new Response(new Blob(parts)).json().catch(() => undefined),
  ).data;
  if (!info && isPage(reply)) throw new PageInstead();
  if (!info) throw new Interruption('the answer is cut short, or is not a list of files');
  const files = info.siblings.map(
    ({ rfilename, size, lfs }) =>
      [rfilename, { size: size ?? undefined, sha256: lfs?.sha256 }] as const,
  );
  return { revision: info.sha, files: Object.fromEntries(files) };
}

/**
 * The commit and files of a repository. Undefined only if the server says that it has no such listing,
 * as some mirrors do. Any other failure throws, since going on would leave the files unchecked.
 */
export async function fetchListing(
  url: string,
  headers: Record<string, string>,
  transfers: Transfers,
): Promise<Manifest['listing']> {
  try {
    return await withRetries({ ...transfers, url, tries: 4 }, async () => {
      const reply = await get(url, headers, transfers.signal);
      try {
        if (reply.status === 401 || reply.status === 403) throw refusal(url, reply.status);
        return reply.status >= 400 ? undefined : await readListing(reply);
      } finally {
        reply.close();
      }
    });
  } catch (error) {
    if (!(error instanceof NetworkError)) throw error;
    throw new NetworkError(
      `The list of files, against which a download is checked, did not arrive. ${error.message}`,
    );
  }
}
