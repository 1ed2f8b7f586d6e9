import { InputError } from '../../core/errors.ts';
import type { Platform, StageStore } from '../../core/host/platform.ts';
import type { RgbImage } from '../../core/media/image.ts';
import type { Media } from '../../core/media/media.ts';
import type { OnProgress } from '../../core/progress.ts';
import { samplingPasses } from '../../diffusion/sample.ts';
import { embeddingMethods } from '../../watermarks/methods.ts';
import { detectKnown, type KnownDetection } from '../../watermarks/pixel/known.ts';
import type { WatermarkSpec } from '../../watermarks/watermark.ts';
import type { Detection } from '../../watermarks/watermark.ts';
import type { Plan } from '../experiment/plan.ts';
import { openPipeline, type Pipeline, type PipelineOptions } from '../pipeline/pipeline.ts';
import { stillImage } from '../pipeline/pixel-scheme.ts';
import type { Judgement } from '../pipeline/scheme.ts';
import { noStore } from '../pipeline/stores.ts';
import { tickFor } from '../pipeline/ticks.ts';

export interface Verdict extends Omit<Judgement, 'detection'> {
  detection: Detection | KnownDetection;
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
    const context = generator?.modelContext;
    const stepsToDraw = context ? samplingPasses(context.model, context.generation) : 0;
    const total = scheme?.stepsToMark(stepsToDraw) ?? stepsToDraw;
    const sample = source.sample(0, tickFor(total, onProgress));
    return (await (scheme?.mark(sample) ?? sample.unmarked())).media();
  }

  /** A marked copy of a finished picture. */
  async embed(media: Media, onProgress?: OnProgress): Promise<RgbImage> {
    const [scheme] = this.pipeline.schemes;
    if (!scheme.embed) throw new InputError(cannotEmbed(scheme.spec));
    return scheme.embed(media, this.pipeline.plan.experiment.seed, onProgress);
  }

  detect(media: Media, onProgress?: OnProgress): Promise<Judgement> {
    return this.pipeline.schemes[0].judge(media, onProgress);
  }

  close(): Promise<void> {
    return this.pipeline.close();
  }
}
