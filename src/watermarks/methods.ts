/** Finds a watermark by its name, and tells what it can do. */

import { distance } from 'fastest-levenshtein';
import { InputError, quote } from '../core/errors.ts';
import type { MediaKind } from '../core/media/media.ts';
import { Registry } from '../core/settings/method.ts';
import type { Helper } from '../networks/helpers/catalogue.ts';
import type { PixelWatermarkMethod } from './pixel/pixel-watermark.ts';
import { watermarkRegistry } from './registry.ts';
import type { WatermarkEntry } from './watermark-registry.ts';
import type { KeyedMethod, WatermarkMethod, WatermarkSpec } from './watermark.ts';

/** All that is known of a method outside its adapter, whatever its kind. */
export interface AnyWatermarkMethod
  extends
    Omit<WatermarkMethod, 'create' | 'secrets' | 'replacesNoise' | 'freshKey'>,
    Pick<PixelWatermarkMethod, 'freshKey'>,
    Partial<Pick<WatermarkMethod, 'secrets' | 'replacesNoise'>>,
    Partial<Pick<PixelWatermarkMethod, 'bitsOf' | 'messages' | 'strengths' | 'helperOf'>> {}

/** What decides where a watermark can be used, and what it costs. */
export interface Abilities {
  /** Its detector inverts a diffusion model's sampling, so it needs the model, and is slow. */
  needsInversion: boolean;
  /** It can mark a finished picture. Any other is written while a picture is drawn. */
  canEmbed: boolean;
  /** It draws its pictures with a generator of its own. */
  hasOwnGenerator: boolean;
  media: MediaKind;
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

type Named = Pick<WatermarkSpec, 'algorithm_name'>;

/** For the adapters, which alone need to know a method's kind. */
export function watermarkEntry({ algorithm_name }: Named): WatermarkEntry {
  const wanted = watermarkMethod(algorithm_name);
  return watermarkRegistry.all().find(({ method }) => method === wanted) as WatermarkEntry;
}

export function abilitiesOf(spec: Named): Abilities {
  const { kind, method } = watermarkEntry(spec);
  if (kind === 'latent') {
    const { media = 'image' } = method;
    return { needsInversion: true, canEmbed: false, hasOwnGenerator: false, media };
  }
  const hasOwnGenerator = method.generates === true;
  return { needsInversion: false, canEmbed: !hasOwnGenerator, hasOwnGenerator, media: 'image' };
}

export const needsInversion = (spec: Named): boolean => abilitiesOf(spec).needsInversion;
export const canEmbed = (spec: Named): boolean => abilitiesOf(spec).canEmbed;
export const hasOwnGenerator = (spec: Named): boolean => abilitiesOf(spec).hasOwnGenerator;

/** The networks of a pixel watermark that must be downloaded, or given as files. */
export function helperOfWatermark(spec: WatermarkSpec): Helper | undefined {
  return watermarkMethod(spec.algorithm_name).helperOf?.(spec);
}

/** The methods that can mark a finished picture. */
export function embeddingMethods(): AnyWatermarkMethod[] {
  return allWatermarkMethods().filter(({ name }) => canEmbed({ algorithm_name: name }));
}

/** A built-in pixel method has no key: whoever has a marked picture can read its message. */
export function isKeyed(method: AnyWatermarkMethod): method is AnyWatermarkMethod & KeyedMethod {
  return method.secrets !== undefined;
}

export function secretsOf(method: AnyWatermarkMethod): readonly string[] {
  return method.secrets ?? [];
}

/** Whether the mark replaces the start noise, so that likeness to the unmarked picture says nothing of its quality. */
export function drawsAnotherPicture(spec: Named): boolean {
  return watermarkMethod(spec.algorithm_name).replacesNoise === true;
}
