import { resolve } from 'node:path';
import { InputError, quote } from '../core/errors.ts';
import { formatDuration } from '../core/formats/display.ts';
import { toJson } from '../core/formats/text.ts';
import { TimeLeft } from '../core/time-left.ts';
import { readSettingsFile } from '../evaluation/experiment/experiment-file.ts';
import { openFile } from '../platform/node/files.ts';
import { readableFields } from './readable.ts';

/** Where the user typed the command. `npm run` moves to the package's folder, and records where it was. */
export const HERE =
  (process.env.npm_lifecycle_event === 'cli' && process.env.INIT_CWD) || process.cwd();

export function fromHere(path: string): string {
  return resolve(HERE, path);
}

let alwaysJson = false;

export function alwaysPrintJson(): void {
  alwaysJson = true;
}

/** JSON for a program, or what `readable` makes of it for a person at a terminal. */
export function print<T extends object>(
  value: T,
  readable: (value: T) => string = readableFields,
): void {
  process.stdout.write(process.stdout.isTTY && !alwaysJson ? readable(value) : toJson(value));
}

/** Control characters from a user's file must not reach the terminal. */
export function tell(message: string): void {
  process.stderr.write(`${message.replace(/(?!\n)\p{Cc}/gu, '?')}\n`);
}

/** Reads a file of settings, in JSON or YAML. */
export function readJsonFile<T>(path: string, parse: (value: unknown) => T): Promise<T> {
  return readSettingsFile(path, { openFile: (name) => openFile(fromHere(name)) }, parse);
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
  const timeLeft = new TimeLeft();
  const live = process.stderr.isTTY;
  let shownAt = -Infinity;
  let shown = '';
  return (share, text) => {
    const now = performance.now();
    const seconds = timeLeft.update(now / 1000, share);
    if (share < 1 && now - shownAt < (live ? 200 : 10_000)) return;
    const left =
      share < 1 && seconds !== undefined ? `, about ${formatDuration(seconds)} left` : '';
    const line = `${Math.floor(100 * share)}% ${text}${left}`;
    if (line !== shown)
      process.stderr.write(live ? `\r\x1b[K${line}${share < 1 ? '' : '\n'}` : `${line}\n`);
    shownAt = now;
    shown = line;
  };
}
