import type { z } from 'zod';
import type { Platform } from '../core/host/platform.ts';
import type { LinearClassifier } from '../core/math/nearest-centroid.ts';
import type { Clip } from '../core/media/clip.ts';
import type { RgbImage } from '../core/media/image.ts';
import type { PixelKernels } from '../core/pixels/kernels.ts';
import type { Tick } from '../core/progress.ts';
import type { Random } from '../core/random/random.ts';
import type { ConfigurableMethod } from '../core/settings/method.ts';
import type { Model } from '../diffusion/model.ts';
import type { Networks } from '../diffusion/networks.ts';
import type { GenerationSettings, InversionSettings } from '../diffusion/settings.ts';
import type { Helper } from '../networks/helpers/catalogue.ts';
import type { HelperNetworks } from '../networks/helpers/helper-networks.ts';

/** Where an attack that optimises has got to. */
export interface OptimisationStep {
  /** Counted from 1. */
  step: number;
  steps: number;
  /** The picture that the attack changes. For a forgery, that is the cover. */
  original: RgbImage;
  /** What the attack would return if it stopped here. */
  picture(): Promise<RgbImage>;
}

export interface SurrogateRequest {
  /** Marked pictures, and as many unmarked ones. */
  count: number;
  paired: boolean;
  /** Of the square that ResNet-18 sees. */
  side: number;
}

/** Its decision value for ResNet-18's features is positive for a marked picture. */
export interface Surrogate extends LinearClassifier {
  /** Counts of pictures: those it learned from, those held out, and the held-out ones that it judged rightly. */
  trained: number;
  tested: number;
  right: number;
}

/** The model and the run around an attack, for those that need more than pixels. */
export interface AttackResources {
  /** The next sample's prompt, for a forgery. */
  otherPrompt: string;
  helpers: HelperNetworks;
  tick?: Tick;
  /** An image model by name, or else the one that generates. */
  model(
    name?: string,
  ): Promise<{ networks: Networks; generation: GenerationSettings; inversion: InversionSettings }>;
  /** In a run: this sample's unmarked picture. */
  unmarked?(): Promise<RgbImage>;
  /** In a run: the mean of `count` other marked pictures less that of as many unmarked ones. */
  pattern?(count: number, paired: boolean): Promise<Float32Array>;
  /** In a run: a classifier that was trained on other marked and unmarked pictures. */
  surrogate?(request: SurrogateRequest): Promise<Surrogate>;
  /** An unmarked picture that has nothing to do with this sample, for a forgery to mark. */
  cover?(): Promise<RgbImage>;
  /** Watches an attack that optimises. It may wait, or throw to cancel. */
  onStep?(step: OptimisationStep): void | Promise<void>;
  /** @deprecated Use `helpers`. */
  tools: HelperNetworks;
  /** @deprecated Use `model`. */
  stage: AttackResources['model'];
}

export interface AttackContext {
  /** Random numbers that depend only on the sample, the step of the chain and the frame. */
  random: Random;
  kernels: PixelKernels;
  /** Reading this throws an `InputError` if the caller gave only kernels. */
  readonly platform: Platform;
  /** Reading this throws an `InputError` outside a run or a pipeline. */
  readonly resources: AttackResources;
  /** @deprecated Use `resources`. */
  readonly studio: AttackResources;
}

interface Described<S extends z.ZodObject> extends ConfigurableMethod<S> {
  /** Raise this when the output changes, so that stored results are not reused. Default 1. */
  version?: number;
  /** Set if the attack is slow enough that its output should be stored, as when it runs a network. */
  storesOutput?: boolean;
  /** @deprecated Use `storesOutput`. */
  costly?: boolean;
  /** Set if the attack learns from pictures that carry the watermark under test. */
  learns?: boolean;
  /** Set if the attack forges the mark instead of removing it. Negatives are then left untouched. */
  forges?: boolean;
  /** Set if it can push a score below those of unmarked pictures. Results then say how often it did. */
  mayOvershoot?: boolean;
  /** Set if results should give its PSNR and SSIM unasked, as they do for sweeps and gradient attacks. */
  showsCost?: boolean;
  /** Set if the forgery changes `resources.cover()`. Its cost is then measured against that picture. */
  usesCover?: boolean;
  /**
   * Set if it runs a diffusion model. A picture of another size is fitted as its own `fit` says,
   * which is "stretch" by default, or as it is for detection.
   */
  modelFit?: 'stretch' | 'detection';
  /** Set if it needs no denoiser, so that its `model` may name an autoencoder. */
  usesAutoencoderAlone?: boolean;
  needs?: Helper;
  /** The helper network that these settings run in place of a diffusion model, if any. */
  helperFor?(settings: z.output<S>): Helper | undefined;
  /** What the attacker is assumed to have, and any departure from the paper, for the notes of a report. */
  notes?(settings: z.output<S>): string[];
  /** Figures about what the attacker learned, which join the detection of each marked picture. */
  statistics?(settings: z.output<S>, resources: AttackResources): Promise<Record<string, number>>;
  /** The work for one picture, in passes of a denoiser. The attack's ticks add up to it. Default: one inversion. */
  passes?(settings: z.output<S>, inversionSteps: number): number;
  /** Throws before a run if the attack cannot work on the model that it would be given. */
  checkModel?(model: Model): Promise<void>;
  /** Names the encoder or network that will run, for the results. Throws if there is none. */
  toolOf?(settings: z.output<S>, helpers: HelperNetworks): Promise<string | undefined>;
}

export interface ImageAttack<S extends z.ZodObject = z.ZodObject> extends Described<S> {
  /** Set if the attack refuses clips. By default it is applied to each frame. */
  media?: 'image';
  /** Returns a new image and leaves `image` as it is. */
  apply(
    image: RgbImage,
    settings: z.output<S>,
    context: AttackContext,
  ): RgbImage | Promise<RgbImage>;
}

export interface VideoAttack<S extends z.ZodObject = z.ZodObject> extends Described<S> {
  media: 'video';
  apply(clip: Clip, settings: z.output<S>, context: AttackContext): Clip | Promise<Clip>;
}

export type AttackMethod = ImageAttack | VideoAttack;

export const MARKDIFFUSION = 'Pan et al., MarkDiffusion, arXiv:2509.10569';
export const WAVES = 'An et al., WAVES, arXiv:2401.08573';
export const TREE_RING_CODE =
  'As in the code of Wen et al., Tree-Ring Watermarks, arXiv:2305.20030';
export const GAUSSIAN_SHADING_CODE =
  'As in the code of Yang et al., Gaussian Shading, arXiv:2404.04956';
