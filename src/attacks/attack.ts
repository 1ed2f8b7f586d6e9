import type { z } from 'zod';
import type { RgbImage } from '../core/image.ts';
import type { ConfigurableMethod } from '../core/method.ts';
import type { PixelKernels } from '../core/pixels/kernels.ts';
import type { Random } from '../core/random/random.ts';

export interface AttackContext {
  /** A stream for this sample and this place in the chain alone. */
  random: Random;
  kernels: PixelKernels;
}

export interface AttackMethod<S extends z.ZodObject = z.ZodObject> extends ConfigurableMethod<S> {
  /** Raise this when the output changes, so that stored results are not reused. Default 1. */
  version?: number;
  /** Returns a new image and leaves `image` as it is. */
  apply(
    image: RgbImage,
    settings: z.output<S>,
    context: AttackContext,
  ): RgbImage | Promise<RgbImage>;
}

/** Gives `apply` the types of the parameters. */
export function defineAttack<S extends z.ZodObject>(method: AttackMethod<S>): AttackMethod<S> {
  return method;
}

export const MARKDIFFUSION = 'Pan et al., MarkDiffusion, arXiv:2509.10569';
