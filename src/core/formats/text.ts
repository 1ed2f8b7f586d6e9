import { InputError, messageOf } from '../errors.ts';
import { LIMITS } from '../limits.ts';

export function checkFileSize(bytes: number, limit: number): void {
  if (bytes <= limit) return;
  const megabytes = (count: number): string => `${Math.ceil(count / 2 ** 20)} MB`;
  throw new InputError(
    `${megabytes(bytes)} is past the limit of ${megabytes(limit)}. Use a smaller file.`,
  );
}

function utf16Of([first, second]: Uint8Array): string | undefined {
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0)) return 'utf-16be';
  return undefined;
}

/** How UTF-8 looks in Windows-1252, or more signs past ASCII in a row than a Western language has. */
const NOT_WESTERN = /Ã[¡-¿]|â€|[^\s -~]{4}/;

function westernText(bytes: Uint8Array): string {
  // Streaming avoids a shortcut in some Node versions that decodes this code page as Latin-1.
  const text = new TextDecoder('windows-1252').decode(bytes, { stream: true });
  const place = text.search(NOT_WESTERN);
  if (place < 0 || text.includes('\0')) return text;
  throw new InputError(
    `line ${text.slice(0, place).split('\n').length} is in another encoding than UTF-8, UTF-16 or Windows-1252, or the file mixes two. Save it as UTF-8.`,
  );
}

/** Reads UTF-8, UTF-16 or Windows-1252, with or without a byte-order mark. Lines end in `\n`. */
export function decodeText(bytes: Uint8Array): string {
  checkFileSize(bytes.length, LIMITS.textBytes);
  let text: string;
  try {
    text = new TextDecoder(utf16Of(bytes) ?? 'utf-8', { fatal: true }).decode(bytes);
  } catch {
    text = westernText(bytes);
  }
  if (text.includes('\0')) throw new InputError('this is not a text file. Save it as UTF-8 text.');
  return text.replace(/^\uFEFF+/, '').replace(/\r\n?/g, '\n');
}

export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new InputError(
      `this is not valid JSON (${messageOf(error).replace(/\s+/g, ' ')}). Check for a missing or extra comma, quote or bracket.`,
    );
  }
}

/** JSON has no infinity, so it is written as a string that `Number` and `float` both read. */
export function toJson(value: unknown): string {
  const keepInfinity = (_key: string, item: unknown): unknown =>
    item === Infinity || item === -Infinity ? String(item) : item;
  return `${JSON.stringify(value, keepInfinity, 2)}\n`;
}
