import { InputError } from '../core/errors.ts';
import { LIMITS } from '../core/limits.ts';
import type { Clip } from '../core/media/clip.ts';
import type { RgbImage } from '../core/media/image.ts';
import type { Method } from '../core/settings/method.ts';
import type { Helper } from '../networks/helpers/catalogue.ts';
import type { HelperNetworks } from '../networks/helpers/helper-networks.ts';

interface Described extends Method {
  unit: string;
  higherIsBetter: boolean;
  /** Raise this when the value changes, so that stored results are not reused. Default 1. */
  version?: number;
  /** The network that it runs. */
  needs?: Helper;
}

type Value = number | Promise<number>;

/** Judges one image by itself. */
export interface DirectMetric extends Described {
  kind: 'direct';
  measure(image: RgbImage, helpers: HelperNetworks): Value;
}

/** "compared" takes the unmarked picture as its reference, and "referenced" the dataset's. */
export interface PairMetric extends Described {
  kind: 'compared' | 'referenced';
  measure(image: RgbImage, reference: RgbImage, helpers: HelperNetworks): Value;
}

export interface PromptMetric extends Described {
  kind: 'prompted';
  measure(image: RgbImage, prompt: string, helpers: HelperNetworks): Value;
}

/** Judges several pictures of one prompt. */
export interface RepeatMetric extends Described {
  kind: 'repeat';
  measure(images: readonly RgbImage[], helpers: HelperNetworks): Value;
}

export interface VideoMetric extends Described {
  kind: 'video';
  measure(clip: Clip, helpers: HelperNetworks): Value;
}

/** Turns an image into a vector. Metrics with the same extractor share its results. */
export interface Extractor {
  name: string;
  extract(image: RgbImage, helpers: HelperNetworks): Promise<Float32Array>;
}

/** Judges all the pictures of a run at once. */
export interface GroupMetric extends Described {
  kind: 'group';
  extractor: Extractor;
  needsReference: boolean;
  /** Below this many pictures, the value is biased and the report says so. */
  soundFrom?: number;
  measure(features: readonly Float32Array[], reference: readonly Float32Array[]): number;
}

/** A metric throws an `InputError` for what it cannot measure, and the message takes the value's place. */
export type Metric =
  DirectMetric | PairMetric | PromptMetric | RepeatMetric | VideoMetric | GroupMetric;

export function checkSameSize(image: RgbImage, reference: RgbImage): void {
  if (image.width === reference.width && image.height === reference.height) return;
  throw new InputError(
    `the image is ${image.width}×${image.height} but its reference is ` +
      `${reference.width}×${reference.height}. Resize one to match the other.`,
  );
}

export function checkExtent(name: string, { width, height }: RgbImage, shortest: number): void {
  if (Math.min(width, height) < shortest) {
    throw new InputError(
      `${name} needs ${shortest}×${shortest} pixels, but the image is ${width}×${height}. Use a larger one.`,
    );
  }
  if (width * height > LIMITS.metricPixels) {
    throw new InputError(
      `${name} takes up to ${LIMITS.metricPixels / 1e6} megapixels, but the image is ${width}×${height}. Use a smaller one.`,
    );
  }
}

/** Caches an extractor's vector for as long as the image is in memory. */
export function remembering(name: string, extract: Extractor['extract']): Extractor {
  const known = new WeakMap<RgbImage, { helpers: HelperNetworks; vector: Float32Array }>();
  return {
    name,
    async extract(image, helpers) {
      const found = known.get(image);
      const vector = found?.helpers === helpers ? found.vector : await extract(image, helpers);
      known.set(image, { helpers, vector });
      return vector;
    },
  };
}
