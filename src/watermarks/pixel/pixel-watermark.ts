import type { z } from 'zod';
import type { Platform } from '../../core/host/platform.ts';
import type { Clip } from '../../core/media/clip.ts';
import type { RgbImage } from '../../core/media/image.ts';
import type { OnProgress } from '../../core/progress.ts';
import type { SampleSeed } from '../../core/random/random.ts';
import type { ConfigurableMethod, Settings } from '../../core/settings/method.ts';
import type { Helper } from '../../networks/helpers/catalogue.ts';
import type { HelperNetworks } from '../../networks/helpers/helper-networks.ts';
import type { PrecisionFacts } from '../../networks/precision.ts';
import type { Detection, Draw, Scoring } from '../watermark.ts';
import type { Examiner } from './examiner.ts';

/** The message that a watermark writes and looks for. */
export interface WrittenMessage {
  /** With any padding. */
  bits: string;
  /** How many of them are text, if it was given as text. */
  textBits?: number;
}

/**
 * A method with its message. It works on finished pictures at their own size, and throws a
 * `PictureError` for one that it cannot take.
 */
export interface PixelWatermark {
  /** Returns a marked copy, and leaves `image` as it is. `drawn` takes the place of its own message. */
  embed(
    image: RgbImage,
    onProgress?: OnProgress,
    seed?: SampleSeed,
    drawn?: string,
  ): Promise<RgbImage>;
  /** `drawn` must have been drawn at random, whatever the picture shows. P-values may rely on that. */
  detect(image: RgbImage, onProgress?: OnProgress, drawn?: string): Promise<Detection>;
  /** Set, with `detectClip`, if it takes a clip whole. Otherwise each frame is taken as a picture. */
  embedClip?(clip: Clip, onProgress?: OnProgress, drawn?: string): Promise<Clip>;
  detectClip?(clip: Clip, onProgress?: OnProgress, drawn?: string): Promise<Detection>;
  /** Lets its message be read, and sought in other forms of a picture. */
  examiner?: Examiner;
  /** Its own message, on which the frames of a clip vote. `createPixelWatermark` fills it in if it is absent. */
  written?: WrittenMessage;
  /** Set if `embed` uses the sample's seed. */
  seeded?: boolean;
  /** For a method that `generates`. Its negatives are its own unmarked pictures. */
  generate?(prompt: string, seed: SampleSeed, marked: boolean): Promise<RgbImage>;
  /** For a method that runs a network: a hash of its weights. */
  weights?: string;
  /** Those networks, if any of them may be in half precision. */
  networks?: readonly PrecisionFacts[];
  /** Frees its networks. They are loaded again if it is used again. */
  release?(): Promise<void>;
}

/** The values of the parameter `strength` among which `target_psnr` is sought. */
export interface StrengthRange {
  usual: number;
  min: number;
  max: number;
  integer?: boolean;
}

export interface PixelContext {
  platform: Platform;
  /** Opens a method's helper network, or the files that take its place. Default: the published ones. */
  helpers?: HelperNetworks;
}

/** A watermark that is added to a finished picture, and so needs no diffusion model. */
export interface PixelWatermarkMethod<
  S extends z.ZodObject = z.ZodObject,
> extends ConfigurableMethod<S> {
  /** Raise this when its pictures or detections change, so that stored ones are not reused. Default 1. */
  version?: number;
  /** Set if it draws pictures with a generator of its own, and cannot mark others. */
  generates?: boolean;
  /** For a method with a key, the parameters that make it up. Reports show a fingerprint in their place. */
  secrets?: readonly string[];
  /** Names its scores, if they are not those of a message's bits. */
  scoring?: Scoring;
  /** The bits that these settings write, as a string of 0 and 1. */
  bitsOf(settings: z.output<S>): string;
  /** Set if it takes `random_message`, and so can write and look for bits that are `drawn`. */
  messages?: {
    lengthOf(settings: Settings): number;
    /** Whether these settings give each picture of a run a new message. */
    areRandom(settings: Settings): boolean;
  };
  /** Set if it takes `target_psnr`. A higher strength must change the picture more. */
  strengths?: StrengthRange;
  /** Set if its networks do not ship with Tidemark: those that these settings need. */
  helperOf?(settings: Settings): Helper;
  /** Settings for a random message, which suits the other `settings`. */
  freshKey(draw: Draw, settings?: Settings): Settings;
  create(settings: z.output<S>, context: PixelContext): PixelWatermark | Promise<PixelWatermark>;
}

/** Gives `create` the types of the parameters. */
export function definePixelWatermark<S extends z.ZodObject>(
  method: PixelWatermarkMethod<S>,
): PixelWatermarkMethod<S> {
  return method;
}
