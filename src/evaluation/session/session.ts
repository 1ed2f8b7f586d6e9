import { InputError } from '../../core/errors.ts';
import type { Platform, StageStore } from '../../core/host/platform.ts';
import type { RgbImage } from '../../core/media/image.ts';
import { framesOf, type Media } from '../../core/media/media.ts';
import type { OnProgress } from '../../core/progress.ts';
import { inversionPasses } from '../../diffusion/invert.ts';
import { samplingPasses } from '../../diffusion/sample.ts';
import { embeddingMethods } from '../../watermarks/methods.ts';
import { detectKnown, type KnownDetection } from '../../watermarks/pixel/known.ts';
import type { WatermarkSpec } from '../../watermarks/watermark.ts';
import type { Detection, Tampering } from '../../watermarks/watermark.ts';
import type { Plan } from '../experiment/plan.ts';
import { required } from '../pipeline/generator.ts';
import { LatentScheme } from '../pipeline/latent-scheme.ts';
import { pictureOf } from '../pipeline/picture.ts';
import { openPipeline, type Pipeline, type PipelineOptions } from '../pipeline/pipeline.ts';
import { PixelScheme, stillImage } from '../pipeline/pixel-scheme.ts';
import { fileSeed } from '../pipeline/seeds.ts';
import { noStore } from '../pipeline/stores.ts';
import { tickFor } from '../pipeline/ticks.ts';

export interface Verdict {
  detection: Detection | KnownDetection;
  /** For a clip whose watermark was found and can tell: where it was changed. */
  tampering?: Tampering;
}

export interface Detector {
  detect(media: Media, onProgress?: OnProgress): Promise<Verdict>;
}

/** Looks for the marks that Stable Diffusion and FLUX write. It needs no key and no model. */
export const knownMarks: Detector = {
  detect: async (media) => ({ detection: detectKnown(stillImage(media)) }),
};

export function cannotEmbed({ label }: WatermarkSpec): string {
  const names = embeddingMethods().map(({ name }) => name);
  return `${label} is written while a diffusion model draws, so it cannot mark a finished picture. Generate a picture with it, or choose ${names.join(', ')}.`;
}

/**
 * One watermark at work on single pictures, outside a run. The commands, the page and the library
 * all go through this, and it goes through the pipeline of a run.
 */
export class WatermarkSession implements Detector {
  readonly pipeline: Pipeline;

  private constructor(pipeline: Pipeline) {
    this.pipeline = pipeline;
  }

  /** For the first watermark of `plan`. Without one, the session draws unmarked pictures. */
  static async open(
    plan: Plan,
    platform: Platform,
    { store = noStore, ...options }: PipelineOptions & { store?: StageStore } = {},
  ): Promise<WatermarkSession> {
    return new WatermarkSession(await openPipeline(plan, platform, store, options));
  }

  /** The whole key, with whatever it has learned from the model. */
  get spec(): WatermarkSpec {
    return this.pipeline.schemes[0].spec;
  }

  /** Draws the first sample of the plan. */
  async generate(marked: boolean, onProgress?: OnProgress): Promise<Media> {
    const { source, schemes, generator } = this.pipeline;
    const scheme = marked ? schemes[0] : undefined;
    if (scheme instanceof PixelScheme && scheme.watermark.generate)
      return (await scheme.mark(source.sample(0, tickFor(1, onProgress)))).media();
    const { model, generation } = required(generator).modelContext;
    const pictures = scheme instanceof LatentScheme && scheme.watermark.describer ? 2 : 1;
    const total =
      pictures * samplingPasses(model, generation) + Number(scheme instanceof PixelScheme);
    const sample = source.sample(0, tickFor(total, onProgress));
    return (await (scheme?.mark(sample) ?? sample.unmarked())).media();
  }

  /** A marked copy of a finished picture. */
  async embed(media: Media, onProgress?: OnProgress): Promise<RgbImage> {
    const [scheme] = this.pipeline.schemes;
    if (!(scheme instanceof PixelScheme)) throw new InputError(cannotEmbed(scheme.spec));
    const { watermark } = scheme;
    const { seed } = this.pipeline.plan.experiment;
    const own = watermark.seeded ? fileSeed(seed, pictureOf(media).key) : undefined;
    return watermark.embed(stillImage(media), onProgress, own);
  }

  async detect(media: Media, onProgress?: OnProgress): Promise<Verdict & { detection: Detection }> {
    const [first] = this.pipeline.schemes;
    if (first instanceof PixelScheme)
      return { detection: await first.watermark.detect(stillImage(media), onProgress) };
    const scheme = first as LatentScheme;
    const { generation, inversion } = scheme.generator.modelContext;
    const windows = Math.ceil(framesOf(media).length / (generation.num_frames ?? 1));
    const total = windows * inversionPasses({ ...inversion, until: scheme.until });
    const tick = tickFor(total, onProgress);
    const [{ detection, latent }] = await scheme.read([pictureOf(media)], { tick });
    const tampering = detection.is_watermarked ? scheme.watermark.locate?.(latent) : undefined;
    return { detection, tampering };
  }

  close(): Promise<void> {
    return this.pipeline.close();
  }
}
