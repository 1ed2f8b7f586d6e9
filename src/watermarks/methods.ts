/** Finds a watermark by its name, and tells what it can do. */

import { distance } from 'fastest-levenshtein';
import { InputError, quote } from '../core/errors.ts';
import type { MediaKind } from '../core/media/media.ts';
import { Registry } from '../core/settings/method.ts';
import type { PixelWatermarkMethod } from './pixel/pixel-watermark.ts';
import { watermarkRegistry } from './registry.ts';
import type { KeyedMethod, WatermarkMethod } from './watermark.ts';

export type AnyWatermarkMethod = WatermarkMethod | PixelWatermarkMethod;

export function isPixelMethod(method: AnyWatermarkMethod): method is PixelWatermarkMethod {
  return 'bitsOf' in method;
}

export function allWatermarkMethods(): AnyWatermarkMethod[] {
  return watermarkRegistry.all().map(({ method }) => method);
}

/** Whether a value stands for a file, and not for a method. */
export function looksLikePath(value: unknown): value is string {
  if (typeof value !== 'string' || !/[./\\]/.test(value)) return false;
  return !allWatermarkMethods().some(({ name }) => name === value);
}

/**
 * Throws an `InputError` for an unknown name. It offers a method only for a slip of one letter:
 * whoever meant a key of their own must not be led to the public one.
 */
export function watermarkMethod(name: unknown): AnyWatermarkMethod {
  const methods = new Registry('watermark', allWatermarkMethods());
  if (typeof name !== 'string' || methods.has(name)) return methods.get(name);
  const names = methods.all().map((method) => method.name);
  const isSlip = (text: string): boolean =>
    names.some((each) => distance(each.toLowerCase(), text.slice(0, 100).toLowerCase()) <= 1);
  if (isSlip(name.trim())) return methods.get(name);
  if (looksLikePath(name))
    throw new InputError(
      `${quote(name)} looks like the path of a key file, which is not opened here. Put the file's content in its place, or read the experiment with readExperimentFile.`,
    );
  throw new InputError(
    `unknown watermark ${quote(name)}. For a key of your own, give the path of its file. The methods, whose default keys are public, are ${names.join(', ')}.`,
  );
}

export function isPixelWatermark({ algorithm_name }: { algorithm_name: string }): boolean {
  return isPixelMethod(watermarkMethod(algorithm_name));
}

/** Whether it draws its pictures with a generator of its own. */
export function hasOwnGenerator({ algorithm_name }: { algorithm_name: string }): boolean {
  const method = watermarkMethod(algorithm_name);
  return isPixelMethod(method) && method.generates === true;
}

/** A built-in pixel method has no key: whoever has a marked picture can read its message. */
export function isKeyed(method: AnyWatermarkMethod): method is AnyWatermarkMethod & KeyedMethod {
  return method.secrets !== undefined;
}

export function mediaOf(method: AnyWatermarkMethod): MediaKind {
  return isPixelMethod(method) ? 'image' : (method.media ?? 'image');
}

export function secretsOf(method: AnyWatermarkMethod): readonly string[] {
  return method.secrets ?? [];
}
