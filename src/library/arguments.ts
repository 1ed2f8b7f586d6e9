/** Python-style calls: arguments by position, then one object for those given by name. */

import { InputError, quote } from '../core/errors.ts';
import type { Platform } from '../core/host/platform.ts';
import type { Media } from '../core/media/media.ts';
import type { Settings } from '../core/settings/method.ts';
import { checkOptionNames } from '../core/settings/options.ts';

/** Any first few of the arguments `P`, and then optionally the options `O`. Null is Python's None. */
export type Arguments<P extends unknown[], O> = P extends [infer First, ...infer Rest]
  ? [options?: O] | [First | null | undefined, ...Arguments<Rest, O>]
  : [options?: O];

export interface Signature {
  /** The names of the positional arguments, in MarkDiffusion's order. */
  positions?: readonly string[];
  /** The options that can only be given by name. */
  named?: readonly string[];
  /** MarkDiffusion's options that cannot be honoured, each with its remedy. */
  refused?: Readonly<Record<string, string>>;
  /** MarkDiffusion's options that can have only one value here. */
  fixed?: Readonly<Record<string, string | number>>;
  /** Tells an object that is an argument, such as a dataset, from the object of options. */
  isArgument?: (value: object) => boolean;
}

export function isObject(value: unknown): value is object {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function isGiven(value: unknown): boolean {
  return value !== undefined && value !== null;
}

/** Every argument under its name, without those that are null or undefined. Refuses all that `signature` lacks. */
export function readArguments(
  owner: string,
  given: readonly unknown[],
  { positions = [], named = [], refused = {}, fixed = {}, isArgument }: Signature,
): Settings {
  const values = [...given];
  while (values.length > 0 && !isGiven(values.at(-1))) values.pop();
  const last = values.at(-1);
  const byName = isObject(last) && !isArgument?.(last) ? (values.pop() as Settings) : {};
  const entries = Object.entries(byName).filter(([name]) => !Object.hasOwn(refused, name));
  const valid = [...new Set([...positions, ...named])].filter((name) => !(name in refused));
  checkOptionNames(owner, Object.fromEntries(entries), valid);
  const options = Object.fromEntries(Object.entries(byName).filter(([, value]) => isGiven(value)));
  for (const [index, value] of values.entries()) {
    if (!isGiven(value)) continue;
    const name = positions.at(index);
    if (name === undefined) throw surplusArgument(owner, value, positions, valid);
    if (name in options)
      throw new InputError(`${owner} got ${name} both by position and by name. Give it once.`);
    options[name] = value;
  }
  for (const [name, remedy] of Object.entries(refused))
    if (name in options) throw new InputError(`${owner} cannot use ${name}. ${remedy}`);
  for (const [name, only] of Object.entries(fixed)) {
    if (name in options && options[name] !== only) {
      throw new InputError(
        `${owner} supports only ${quote(only)} as ${name}, not ${quote(options[name])}. Leave it out.`,
      );
    }
  }
  return options;
}

function surplusArgument(
  owner: string,
  value: unknown,
  positions: readonly string[],
  valid: readonly string[],
): InputError {
  const shown = isObject(value) || Array.isArray(value) ? 'an object or list' : quote(value);
  const order = positions.length > 0 ? `By position it takes ${positions.join(', ')}. ` : '';
  const remedy =
    valid.length > 0 ? `Give options by name in braces: ${valid.join(', ')}.` : 'Remove it.';
  return new InputError(`${owner} got a surplus argument, ${shown}. ${order}${remedy}`);
}

export function isMedia(value: unknown): value is Media {
  return isObject(value) && ('frames' in value || ('data' in value && 'width' in value));
}

export function checkMedia(owner: string, value: unknown): void {
  if (isMedia(value)) return;
  const remedy =
    value instanceof Promise
      ? 'It got a promise: await it first.'
      : 'Give {width, height, data} or {frames, fps}.';
  throw new InputError(`${owner} needs an image or a clip. ${remedy}`);
}

/** Takes the place of a platform that was not given, and throws `message` when it is first used. */
export function missingPlatform(message: string): Platform {
  return new Proxy({} as Platform, {
    get() {
      throw new InputError(message);
    },
  });
}
