import type { z } from 'zod';
import type { Platform, StageStore } from '../core/host/platform.ts';
import type { LatentShape } from '../core/math/tensor.ts';
import type { RgbImage } from '../core/media/image.ts';
import type { MediaKind } from '../core/media/media.ts';
import type { OnProgress } from '../core/progress.ts';
import type { Random, SampleSeed } from '../core/random/random.ts';
import type { ConfigurableMethod, Settings } from '../core/settings/method.ts';
import type { AnyModel, Model } from '../diffusion/model.ts';
import type { Networks } from '../diffusion/networks.ts';
import type { LatentHook } from '../diffusion/sample.ts';
import type { GenerationSettings, InversionSettings } from '../diffusion/settings.ts';

interface Findings {
  /** Continuous, and higher when marked. The default score ignores the latent's scale. */
  score: number;
  /** The chance of evidence this strong in a picture that this key did not mark. Never zero. */
  p_value: number;
  is_watermarked: boolean;
  /**
   * The method's published statistics, such as `bit_acc`, and what it carries: `identity` or `message`.
   * `p_value_kind` is "analytic" or "calibrated". `substitute` names what stands in for a published part.
   */
  [detail: string]: number | boolean | string | number[];
}

/** `createWatermark` fills in what a method leaves out. The records of earlier releases lack these. */
interface Explanation {
  /** A few words that name the score's statistic. */
  score_name?: string;
  /** The verdict's rule with its cut-off, such as "p < 0.01". */
  rule?: string;
  /** Exact even where `p_value` has reached the smallest double. */
  log10_p?: number;
  /** Only where the picture lies outside what the test assumes. */
  warning?: string;
}

export type Detection = Findings & Explanation;

export interface ScoreKind {
  name: string;
  /** Whether it is a statistic that the method's paper reports. */
  published: boolean;
}

export interface Scoring<T = Settings> {
  /** The settings that score it as its paper does. They must not change how it marks. */
  published: Settings;
  /** Names the score of these settings. It must not read a secret, since a report's settings have none. */
  kindOf(settings: T): ScoreKind;
}

/** What makes one key differ from another. */
export interface KeyDescription<T = Settings> {
  /** The parameters besides the secrets that change the mark. */
  parameters: readonly string[];
  /** Replacements that leave the mark as it is: a seed cut to what counts, or undefined for what has no effect. */
  canonical?(settings: T, defaults: T): Settings;
  /** Whether the default key finds this mark although some secret differs. It gets canonical settings. */
  isPublic?(settings: T, defaults: T): boolean;
  /** Why no seed gives these settings a secret, and the remedy. */
  missingSecret?(settings: T): string | undefined;
}

/** What a method may know of the picture. */
export interface PictureContext {
  /** From the watermark's `describer`. */
  embedding?: Float32Array;
  /** @deprecated Use `embedding`. */
  meaning?: Float32Array;
}

export interface EmbedContext extends PictureContext {
  seed: SampleSeed;
  /** Random numbers that depend only on the sample. */
  random: Random;
}

/** A grid of values to draw, from −`limit` to `limit`. NaN is outside the pattern. */
export interface Panel {
  title: string;
  width: number;
  height: number;
  values: Float32Array;
  limit: number;
}

/** Turns a picture into a vector that says what it shows. */
export interface Describer {
  /** Goes into stage keys, so it must change whenever the embeddings change. */
  identity: string;
  describe(image: RgbImage): Promise<Float32Array>;
}

/** Where a clip differs from the one that was marked. */
export interface Tampering {
  /** For each frame, its place in the marked clip, or −1 if it is foreign. */
  positions: number[];
  /** For each frame, 1 at each latent place that was changed. */
  masks: Uint8Array[];
  width: number;
  height: number;
}

/** A method with its key, for one latent shape. */
export interface Watermark {
  /** Returns marked start noise, and leaves `noise` as it is. */
  embed(noise: Float32Array, context: EmbedContext): Float32Array;
  /** Judges the noise that inversion recovered. */
  detect(latent: Float32Array, context: PictureContext): Detection;
  /** For a method that runs outside this thread. Runs call these in place of `embed` and `detect`. */
  asynchronous?: {
    embed(noise: Float32Array, context: EmbedContext): Promise<Float32Array>;
    detect(latent: Float32Array): Promise<Detection>;
  };
  /** The pattern or bits that a latent holds; with none, those of the key. */
  show?(latent: Float32Array | undefined, context: EmbedContext): Panel[];
  /** For a method that tells which of several keys or messages a picture carries. */
  identification?: {
    /** How many there are to choose from. */
    choices: number;
    isRight(detection: Detection, seed: SampleSeed): boolean;
  };
  /** For a video method that can tell what was changed. */
  locate?(latent: Float32Array): Tampering;
  /** For a method that marks during sampling. Its detector gets the latent of that moment. */
  latentHook?: LatentHook;
  /** @deprecated Use `latentHook`. */
  midway?: LatentHook;
  /** The values that took the place of defaults that do not fit this shape. `createWatermark` sets it. */
  adapted?: Settings;
  /** For a method whose key depends on what the picture shows. */
  describer?: Describer;
}

/** A {@link Watermark} as the engine takes it. A plugin's answers with promises. */
export interface LatentWatermark extends Omit<Watermark, 'embed' | 'detect'> {
  embed(noise: Float32Array, context: EmbedContext): Float32Array | Promise<Float32Array>;
  detect(latent: Float32Array, context: PictureContext): Detection | Promise<Detection>;
  /** Set if it may be slow, so that runs store its answers. It must not read the picture's context. */
  storesOutput?: boolean;
}

/** With a plugin's model, a method gets a `model` that has no denoiser or other part. */
export interface KeyContext<M extends AnyModel = Model> {
  /** The latent shape of one frame. */
  shape: LatentShape;
  /** For video, whose latents are [channels, frames, height, width]. A detector may be given more or fewer. */
  frames?: number;
  /** Keeps what is slow to derive. */
  cache?: StageStore;
  /** Absent when a watermark is made for latents alone. */
  modelContext?: ModelContext<M>;
  /** @deprecated Use `modelContext`. */
  setting?: ModelContext<M>;
}

/** The model and the settings that a watermark will be used with. */
export interface ModelContext<M extends AnyModel = Model> {
  platform: Platform;
  model: M;
  generation: GenerationSettings;
  inversion: InversionSettings;
  /** Paths that replace published helper networks, by id. */
  helperPaths?: Readonly<Partial<Record<string, string>>>;
}

/** What a method may use to fit its key to a model. */
export interface FitContext extends ModelContext {
  networks: Networks;
  report: OnProgress;
}

/** A secret whole number below `limit`. */
export type Draw = (limit?: number) => number;

export interface WatermarkMethod<
  S extends z.ZodObject = z.ZodObject,
> extends ConfigurableMethod<S> {
  /** Raise this when it marks differently, so that what attacks have learned of it is not reused. Default 1. */
  version?: number;
  /** Default: image. */
  media?: MediaKind;
  /** The parameters that make up the key. Reports show a fingerprint in their place. */
  secrets: readonly string[];
  /** Says what goes into a key's fingerprint. By default that is the secrets, as they are written. */
  key?: KeyDescription<z.output<S>>;
  /** Values for the secrets of a new key. */
  freshKey(draw: Draw): Settings;
  /** Names the method's scores. By default it has one, which counts as published. */
  scoring?: Scoring<z.output<S>>;
  /** Keys of MarkDiffusion's config that are accepted and have no effect. */
  ignored?: readonly string[];
  /** The tensors that can be imported in place of those drawn from a seed. */
  tensors?: readonly string[];
  /** True if the marked noise has nothing in common with the unmarked, so the pictures differ. */
  replacesNoise: boolean;
  /** Defaults for noise of this shape. Each replaces its published default, and results say so. */
  defaultsFor?(shape: LatentShape, frames?: number): Partial<z.output<S>>;
  create(settings: z.output<S>, context: KeyContext): Watermark | Promise<Watermark>;
  /** Learns the part of the key that depends on the model. It becomes the parameter `fitted`. */
  fit?(settings: z.output<S>, fitContext: FitContext): Promise<unknown>;
}

/** A {@link WatermarkMethod} as the engine takes it. */
export interface LatentMethod extends Omit<WatermarkMethod, 'create'> {
  create(
    settings: Settings,
    context: KeyContext<AnyModel>,
  ): LatentWatermark | Promise<LatentWatermark>;
}

/** What a key's fingerprint is made from. */
export type KeyedMethod = Pick<WatermarkMethod, 'name' | 'parameters' | 'secrets' | 'key'>;

/** A watermark as an experiment names it: a MarkDiffusion config with a label. */
export type WatermarkSpec = { algorithm_name: string; label: string } & Settings;
