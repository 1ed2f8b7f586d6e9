import { InputError } from '../core/errors.ts';
import type { Transfers } from '../core/host/file-store.ts';
import type { ModelFile } from '../core/host/files.ts';
import type { Platform } from '../core/host/platform.ts';
import { range } from '../core/math/numbers.ts';
import { joinBytes } from '../core/math/tensor.ts';
import { mapSeries, Queue } from '../core/queue.ts';
import { CachedFiles, type FileSource, findManifest } from '../networks/downloads/cached-files.ts';
import { get, Interruption, refusal, withRetries } from '../networks/downloads/http.ts';
import {
  type HubAccess,
  hubAccess,
  type HubRemote,
  sourceOf,
} from '../networks/downloads/remote.ts';
import { requireFile } from '../networks/model-files.ts';

const BLOCK = 4 * 2 ** 20;

function blockFileSource(hub: HubAccess, transfers: Transfers): FileSource {
  return {
    async fill(name, writer) {
      const [, path, start, end] = /^(.*)@(\d+)-(\d+)$/.exec(name) as string[];
      const url = hub.urlOf(path);
      const size = Number(end) - Number(start);
      await withRetries({ ...transfers, url, tries: 6 }, async () => {
        const reply = await get(
          url,
          { ...hub.headers, Range: `bytes=${start}-${Number(end) - 1}` },
          transfers.signal,
        );
        try {
          if (reply.status !== 206 && reply.status !== 200) throw refusal(url, reply.status);
          if (reply.status === 200 && Number(reply.headers.get('content-length')) !== size) {
            throw new InputError(
              `${url} is not served in parts. Download it, and give it as dataset.file.`,
            );
          }
          await writer.restart();
          await writer.append(reply.body, size);
          if (writer.entry.stored < size) throw new Interruption('the connection closed early');
        } finally {
          reply.close();
        }
      });
      return { size };
    },
  };
}

/** The matching files of a Hub repository, in order. Only the blocks that are read are fetched, and they are kept. */
export async function rangedFiles(
  remote: HubRemote,
  pattern: RegExp,
  { files: store, transfers }: Platform,
): Promise<ModelFile[]> {
  const manifest = await findManifest(store, sourceOf(remote));
  const hub = transfers && hubAccess(remote, manifest, transfers);
  const listing = (await hub?.list()) ?? manifest.listing;
  if (!listing)
    throw new InputError(
      `the files of ${remote.repository} could not be listed. Use a Hub that lists them, or give a local copy as dataset.file.`,
    );
  const blocks = new CachedFiles(
    store,
    manifest,
    hub && blockFileSource(hub, transfers),
    transfers,
  );
  if (!manifest.summary) await blocks.finish({ name: remote.repository });
  return Object.keys(listing.files)
    .filter((path) => pattern.test(path))
    .sort()
    .map((path) => {
      const { size = 0, sha256 = path } = listing.files[path];
      async function slice(start: number, end: number): Promise<Uint8Array> {
        const first = Math.floor(start / BLOCK);
        const parts = await mapSeries(range(Math.ceil(end / BLOCK) - first), async (i) => {
          const from = (first + i) * BLOCK;
          const to = Math.min(size, (first + i + 1) * BLOCK);
          const bytes = await (await requireFile(blocks, `${path}@${from}-${to}`)).bytes();
          return bytes.subarray(Math.max(0, start - from), end - from);
        });
        return joinBytes(parts);
      }
      // Parquet asks for several parts at once, and a block must be fetched only once.
      const queue = new Queue();
      return {
        size,
        slice: (start, end) => queue.add(() => slice(start, end)),
        bytes: () => slice(0, size),
        digest: () => Promise.resolve(sha256),
      };
    });
}
