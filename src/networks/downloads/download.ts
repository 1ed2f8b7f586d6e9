import type { Transfers } from '../../core/host/file-store.ts';
import type { FileWriter } from './cached-files.ts';
import {
  get,
  Interruption,
  isPage,
  PageInstead,
  refusal,
  type Reply,
  withRetries,
} from './http.ts';

/** A status, or a web page. */
export type Absence = number | 'page';

export interface Download {
  url: string;
  headers: Record<string, string>;
  size?: number;
  /** Whether a status means that there is no such file, and not that something is wrong. */
  isAbsence: (status: number) => boolean;
  /** Hears the answer that was taken for an absent file. */
  onAbsence?: (answer: Absence) => void;
}

async function receive(
  { status, headers, body }: Reply,
  size: number | undefined,
  writer: FileWriter,
): Promise<void> {
  const start =
    status === 206
      ? Number(/^bytes (\d+)-/.exec(headers.get('content-range') ?? '')?.[1] ?? writer.entry.stored)
      : 0;
  const length = headers.has('content-length')
    ? start + Number(headers.get('content-length'))
    : undefined;
  const validator = [
    headers.get('etag')?.replace(/^W\//, '') ?? headers.get('last-modified'),
    length,
  ].join();
  if (
    writer.entry.stored > 0 &&
    (writer.entry.validator !== validator || start > writer.entry.stored)
  ) {
    await writer.restart();
    if (start > 0) throw new Interruption('the file changed on the server');
  }
  writer.entry.validator = validator;
  await writer.append(body, size ?? length, writer.entry.stored - start);
  if (writer.entry.stored < (length ?? size ?? 0))
    throw new Interruption('the connection closed early');
}

/** Completes a file from where it stopped. False if the server has none. */
export function download(
  { url, headers, size, isAbsence, onAbsence }: Download,
  writer: FileWriter,
  transfers: Transfers,
): Promise<boolean> {
  return withRetries(
    { ...transfers, url, tries: 6, progress: () => writer.entry.stored },
    async (failures) => {
      const { stored } = writer.entry;
      if (stored > 0 && stored === size) return true;
      // Some hosts fail a browser's preflight for ranges. A plain GET then skips what is stored.
      const range: Record<string, string> =
        stored > 0 && failures < 3 ? { Range: `bytes=${stored}-` } : {};
      const reply = await get(url, { ...headers, ...range }, transfers.signal);
      try {
        if (reply.status === 416) {
          await writer.restart();
          throw new Interruption('the stored part does not fit');
        }
        // A single-page site answers every unknown path with its page.
        if (isPage(reply) && !isAbsence(404)) throw new PageInstead();
        if (isPage(reply) || isAbsence(reply.status)) {
          onAbsence?.(isPage(reply) ? 'page' : reply.status);
          return false;
        }
        if (reply.status !== 200 && reply.status !== 206) throw refusal(url, reply.status);
        await receive(reply, size, writer);
        return true;
      } finally {
        reply.close();
      }
    },
  );
}
