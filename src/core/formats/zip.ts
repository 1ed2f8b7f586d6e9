import { unzipSync } from 'fflate';
import { InputError } from '../errors.ts';
import { LIMITS } from '../limits.ts';
import { countOf, formatBytes } from './display.ts';

export function isZip(bytes: Uint8Array): boolean {
  return bytes[0] === 0x50 && bytes[1] === 0x4b && bytes[2] < 8;
}

/** `zip` writes names in UTF-8 without saying so, and they are then read a byte at a time. */
function decodeName(name: string): string {
  const codes = Array.from(name, (character) => character.charCodeAt(0));
  if (codes.some((code) => code > 0xff)) return name;
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(Uint8Array.from(codes));
  } catch {
    return name;
  }
}

/** The wanted files by their paths. An archive past the limits is refused before anything is unpacked. */
export function unzip(
  bytes: Uint8Array,
  wanted: (path: string) => boolean,
  mostBytes: number = LIMITS.zipBytes,
): Record<string, Uint8Array> {
  let total = 0;
  let entries = 0;
  try {
    // The stated sizes are summed first, and nothing is ever unpacked past its stated size.
    unzipSync(bytes, {
      filter({ originalSize }) {
        total += originalSize;
        entries++;
        if (total <= mostBytes && entries <= LIMITS.zipEntries) return false;
        throw new InputError(
          `it unpacks to more than ${formatBytes(mostBytes)} or ${countOf(LIMITS.zipEntries, 'file')}. Make a smaller one.`,
        );
      },
    });
    const files = unzipSync(bytes, { filter: ({ name }) => wanted(decodeName(name)) });
    return Object.fromEntries(
      Object.entries(files).map(([name, content]) => [decodeName(name), content]),
    );
  } catch (error) {
    throw error instanceof InputError
      ? error
      : new InputError('this ZIP file is cut short or damaged. Export or copy it again.');
  }
}
