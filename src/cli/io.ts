import { resolve } from 'node:path';
import { at, InputError, quote } from '../core/errors.ts';
import { formatDuration } from '../core/format.ts';
import type { RgbImage } from '../core/image.ts';
import { LIMITS } from '../core/limits.ts';
import { decodeText, parseJson, toJson } from '../core/text.ts';
import { encodeLosslessWebp, nodeCodecs } from '../platform/node/codecs.ts';
import { readLimited, writeWhole } from '../platform/node/files.ts';

/** Where the user typed the command. `npm run` moves to the package's folder, and records where it was. */
export const HERE =
  (process.env.npm_lifecycle_event === 'cli' && process.env.INIT_CWD) || process.cwd();

export function fromHere(path: string): string {
  return resolve(HERE, path);
}

export function print(value: unknown): void {
  process.stdout.write(toJson(value));
}

/** Control characters from a user's file must not reach the terminal. */
export function tell(message: string): void {
  process.stderr.write(`${message.replace(/(?!\n)\p{Cc}/gu, '?')}\n`);
}

export function readTextFile(path: string): Promise<string> {
  return at(path, async () => decodeText(await readLimited(fromHere(path), LIMITS.textBytes)));
}

export async function readJsonFile<T>(path: string, parse: (value: unknown) => T): Promise<T> {
  const text = await readTextFile(path);
  return at(path, () => parse(parseJson(text)));
}

export function readImage(path: string): Promise<RgbImage> {
  return at(path, async () =>
    nodeCodecs.decode(await readLimited(fromHere(path), LIMITS.imageBytes)),
  );
}

/** Checks the file's extension now, so that no work is done for a picture that cannot be saved. */
export function imageWriter(path: string): (image: RgbImage) => Promise<void> {
  const jpeg = (image: RgbImage): Promise<Uint8Array> => {
    tell('JPEG is lossy, so saving attacks the picture a little. Use .png to keep it exact.');
    return nodeCodecs.encodeJpeg(image, 95);
  };
  const encoders = [
    [/\.png$/i, (image: RgbImage) => nodeCodecs.encodePng(image)],
    [/\.webp$/i, encodeLosslessWebp],
    [/\.jpe?g$/i, jpeg],
  ] as const;
  const encode = encoders.find(([extension]) => extension.test(path))?.[1];
  if (!encode)
    throw new InputError(
      `${path}: cannot write this kind of file. End the name in .png, .webp or .jpg.`,
    );
  return async (image) => writeWhole(fromHere(path), await encode(image));
}

/** A parser for an option's value. */
export function numeric(option: string): (text: string) => number {
  return (text) => {
    if (text.trim() !== '' && !Number.isNaN(Number(text))) return Number(text);
    throw new InputError(`${option} must be a number, not ${quote(text)}.`);
  };
}

/** One line that a terminal rewrites, or an occasional line in a log. */
export function progressLine(): (share: number, text: string) => void {
  const [start, live] = [performance.now(), process.stderr.isTTY];
  let [shownAt, shown] = [-Infinity, ''];
  return (share, text) => {
    const now = performance.now();
    if (share < 1 && now - shownAt < (live ? 200 : 10_000)) return;
    const seconds = (now - start) / 1000;
    const left =
      share < 1 && share > 0 && seconds > 3
        ? `, about ${formatDuration((seconds * (1 - share)) / share)} left`
        : '';
    const line = `${Math.floor(100 * share)}% ${text}${left}`;
    if (line !== shown)
      process.stderr.write(live ? `\r\x1b[K${line}${share < 1 ? '' : '\n'}` : `${line}\n`);
    [shownAt, shown] = [now, line];
  };
}
