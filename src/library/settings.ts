/** Options of generation and detection, in our spelling or in MarkDiffusion's. */

import { InputError, quote } from '../core/errors.ts';
import type { Media } from '../core/media/media.ts';
import type { Settings } from '../core/settings/method.ts';
import {
  generationSchema,
  type GenerationSettings,
  type InversionSettings,
} from '../diffusion/settings.ts';
import { detectionSchema } from '../evaluation/experiment/detection-settings.ts';
import type { Experiment } from '../evaluation/experiment/experiment.ts';
import { stillImage } from '../evaluation/pipeline/pixel-scheme.ts';
import type { SearchOptions } from '../watermarks/pixel/search/search.ts';
import { checkMedia, readArguments, type Signature } from './arguments.ts';

export interface GenerationOptions extends Partial<GenerationSettings> {
  seed?: number;
  /** MarkDiffusion's two names for `seed`. */
  gen_seed?: number;
  init_latents_seed?: number;
  image_size?: readonly [height: number, width: number];
  num_images?: 1;
}

export interface DetectionOptions
  extends Partial<InversionSettings>, Partial<Omit<Experiment['detection'], 'negatives'>> {
  /** Has no effect: with an empty prompt, every guidance gives the same inversion. */
  guidance_scale?: number;
  /** The detector is never told the prompt, so this must be empty. */
  prompt?: '';
}

const SEED_NAMES = ['seed', 'gen_seed', 'init_latents_seed'] as const;

export const GENERATION = {
  named: [...Object.keys(generationSchema.shape), ...SEED_NAMES, 'image_size', 'num_images'],
  fixed: { num_images: 1 },
} satisfies Signature;

const DETECTION: Signature = {
  positions: ['prompt'],
  named: [...Object.keys(detectionSchema.shape), 'guidance_scale'],
  refused: { negatives: 'Give media_source_mode to the unwatermarked pipeline.' },
  fixed: { prompt: '' },
};

/** The fields of an experiment that options of generation stand for. */
export interface GenerationFields {
  seed?: number;
  generation: Partial<GenerationSettings>;
}

export function generationOf(owner: string, given: readonly unknown[]): GenerationFields {
  const options = readArguments(owner, given, GENERATION) as GenerationOptions;
  const seeds = new Set(SEED_NAMES.flatMap((name) => options[name] ?? []));
  if (seeds.size > 1)
    throw new InputError(`${owner} got different seeds, but one decides every draw. Give one.`);
  const generation: Partial<GenerationSettings> = Object.fromEntries(
    Object.entries(options).filter(([name]) => name in generationSchema.shape),
  );
  // MarkDiffusion writes -1 for an image model.
  if (generation.num_frames === -1) delete generation.num_frames;
  const size = options.image_size;
  if (size) {
    if (size.length !== 2)
      throw new InputError(`${owner} needs [height, width] as image_size, not ${quote(size)}.`);
    if ('width' in generation || 'height' in generation)
      throw new InputError(`${owner} got both image_size and a width or height. Give one form.`);
    generation.height = size[0];
    generation.width = size[1];
  }
  return { generation, ...(seeds.size > 0 && { seed: [...seeds][0] }) };
}

/** The `detection` field of an experiment. */
export function detectionOf(owner: string, given: readonly unknown[]): Settings {
  const options = Object.entries(readArguments(owner, given, DETECTION));
  return Object.fromEntries(options.filter(([name]) => name in detectionSchema.shape));
}

export function checkOriginal(owner: string, original: Media): void {
  checkMedia(`${owner}'s original`, original);
  stillImage(original);
}

/** The same for one picture, which may come with its original. */
export function singleDetectionOf(
  owner: string,
  given: readonly unknown[],
): { detection: Settings; options: SearchOptions } {
  const named = [...(DETECTION.named ?? []), 'original'];
  const { original, ...rest } = readArguments(owner, given, { ...DETECTION, named });
  const detection = detectionOf(owner, [rest]);
  if (original !== undefined) checkOriginal(owner, original as Media);
  return { detection, options: { original, search: detection.search } as SearchOptions };
}
