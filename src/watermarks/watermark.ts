import type { z } from 'zod';
import type { ConfigurableMethod } from '../core/method.ts';
import type { Random } from '../core/random/random.ts';
import type { LatentShape } from '../core/tensor.ts';

export interface Detection {
  /** Continuous, and higher when marked. The default score ignores the latent's scale. */
  score: number;
  /** The chance that an unmarked latent scores at least this high. */
  p_value: number;
  is_watermarked: boolean;
  /** The method's published statistics, such as `bit_acc`. */
  [detail: string]: number | boolean | string;
}

export interface EmbedContext {
  /** A stream for this sample alone. */
  random: Random;
}

/** A method with its key, for one latent shape. */
export interface Watermark {
  /** Returns marked start noise, and leaves `noise` as it is. */
  embed(noise: Float32Array, context: EmbedContext): Float32Array;
  /** Judges the noise that inversion recovered. */
  detect(latent: Float32Array): Detection;
}

export interface KeyContext {
  shape: LatentShape;
}

export interface WatermarkMethod<
  S extends z.ZodObject = z.ZodObject,
> extends ConfigurableMethod<S> {
  /** The parameters that make up the key. Reports show a fingerprint in their place. */
  secrets: readonly string[];
  /** True if the marked noise has nothing in common with the unmarked, so the pictures differ. */
  replacesNoise: boolean;
  create(settings: z.output<S>, context: KeyContext): Watermark | Promise<Watermark>;
}

/** Gives `create` the types of the parameters. */
export function defineWatermark<S extends z.ZodObject>(
  method: WatermarkMethod<S>,
): WatermarkMethod<S> {
  return method;
}
