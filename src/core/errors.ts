import { closest } from 'fastest-levenshtein';

/** A failure that Tidemark understands. Its message names the cause and the remedy. */
export class TidemarkError extends Error {
  override name = 'TidemarkError';
}

/** A file, setting or argument that the user can correct. */
export class InputError extends TidemarkError {
  override name = 'InputError';
}

/** One picture cannot be used. A job on many pictures names it, and goes on with the others. */
export class PictureError extends InputError {}

/** A plugin failed, or returned what it must not. This stops a run, and is never a score. */
export class PluginError extends InputError {}

/** A network or a detector produced NaN or infinity, which must never be reported as a score. */
export class NumericError extends TidemarkError {
  override name = 'NumericError';
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Shows a user's value in a message, cut short if it is long. */
export function quote(value: unknown): string {
  const text = typeof value === 'number' ? String(value) : (JSON.stringify(value) ?? 'nothing');
  return text.length > 60 ? `${text.slice(0, 57)}…` : text;
}

/** The remedy for an unknown name: the nearest valid one, then all of them. */
export function suggest(name: string, valid: readonly string[]): string {
  if (valid.length === 0) return 'Remove it.';
  const lower = valid.map((each) => each.toLowerCase());
  const wanted = name.slice(0, 100).toLowerCase();
  const extended = wanted.length > 2 ? lower.filter((each) => each.includes(wanted)) : [];
  const nearest = valid[lower.indexOf(closest(wanted, extended.length > 0 ? extended : lower))];
  return `Did you mean "${nearest}"?${valid.length > 1 ? ` Valid: ${valid.join(', ')}.` : ''}`;
}

/** Runs `work`, and puts `place` (a file or a field) in front of any complaint about input. */
export function withErrorContext<T>(place: string, work: () => T): T {
  const locate = (error: unknown): never => {
    if (!(error instanceof InputError)) throw error;
    const Located = [PictureError, PluginError].find((kind) => error instanceof kind) ?? InputError;
    throw new Located(`${place}: ${error.message}`);
  };
  try {
    const result = work();
    return result instanceof Promise ? (result.catch(locate) as T) : result;
  } catch (error) {
    return locate(error);
  }
}

/** The user stopped a job. What it finished is kept. */
export class CancelledError extends TidemarkError {
  override name = 'CancelledError';
  override message = 'Cancelled.';
}

/** The GPU or a worker stopped working. A fresh worker may get further. */
export class DeviceError extends TidemarkError {
  override name = 'DeviceError';
}

/** The browser has no room left for what must be stored. */
export class QuotaError extends TidemarkError {
  override name = 'QuotaError';
}

/** A server could not be reached, or kept failing. What was downloaded is kept. */
export class NetworkError extends TidemarkError {
  override name = 'NetworkError';
}

/** Bytes that were downloaded or stored are not the ones that they should be. */
export class CorruptionError extends TidemarkError {
  override name = 'CorruptionError';
}

/** An error as it crosses between workers or processes, which keep no classes. */
export type SentError = Pick<Error, 'name' | 'message' | 'stack'>;

const ERROR_CLASSES = [
  TidemarkError,
  InputError,
  NumericError,
  CancelledError,
  DeviceError,
  QuotaError,
  NetworkError,
  CorruptionError,
];

/** Gives a sent error the class that its name stands for, so that `instanceof` works on either side. */
export function reviveError({ name, message, stack }: SentError): Error {
  const Revived = ERROR_CLASSES.find((each) => new each().name === name) ?? Error;
  return Object.assign(new Revived(), { name, message, stack });
}
