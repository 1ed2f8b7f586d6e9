import type { Stats } from 'node:fs';
import type { ServerResponse } from 'node:http';
import sirv, { type RequestHandler } from 'sirv';

/** One range with both its ends, or undefined where the whole file is the answer, as HTTP allows. */
function plainRange(header: string, size: number): string | undefined {
  const [, first, last] = /^bytes=(\d*)-(\d*)$/i.exec(header) ?? [];
  if (!first && !last) return undefined;
  const start = first ? Number(first) : Math.max(0, size - Number(last));
  const end = first && last ? Math.min(Number(last), size - 1) : size - 1;
  if (start >= size) return `bytes=${size}-`;
  // sirv would take an end of 0 for the end of the file.
  return start > end || end === 0 ? undefined : `bytes=${start}-${end}`;
}

/** sirv misreads a suffix range and throws on a backward one. This hook runs just before it reads the header. */
function simplifyRange({ req: { headers } }: ServerResponse, _path: string, { size }: Stats): void {
  headers.range &&= plainRange(headers.range, size);
}

export function staticFiles(folder: string): RequestHandler {
  return sirv(folder, { dev: true, etag: true, setHeaders: simplifyRange });
}
