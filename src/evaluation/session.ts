import { framesOf, type Media } from '../core/media.ts';
import type { Platform, StageStore } from '../core/platform.ts';
import { inversionPasses } from '../diffusion/invert.ts';
import type { Tick } from '../diffusion/loop.ts';
import { samplingPasses } from '../diffusion/sample.ts';
import type { WatermarkSpec } from '../watermarks/spec.ts';
import type { Detection, Tampering } from '../watermarks/watermark.ts';
import type { LatentScheme } from './pipeline/latent-scheme.ts';
import { pictureOf } from './pipeline/picture.ts';
import { openPipeline, type Pipeline, type PipelineOptions } from './pipeline/pipeline.ts';
import type { Plan } from './plan.ts';
import { noStore } from './stores.ts';

/** Told the share of one picture that is done, from 0 to 1. It may wait, or throw to cancel. */
export type OnProgress = (share: number) => void | Promise<void>;

export interface Verdict {
  detection: Detection;
  /** For a clip whose watermark was found and can tell: where it was changed. */
  tampering?: Tampering;
}

/** Turns the pipeline's count of steps into a share of `total`. */
export function tickFor(total: number, onProgress?: OnProgress): Tick {
  let done = 0;
  return (steps) => onProgress?.(Math.min(1, (done += steps) / total));
}

/**
 * One watermark at work on single pictures, outside a run. The commands, the page and the library
 * all go through this, and it goes through the pipeline of a run.
 */
export class WatermarkSession {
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
    const { model, generation } = generator.setting;
    const scheme = marked ? (schemes[0] as LatentScheme) : undefined;
    const pictures = scheme?.watermark.describer ? 2 : 1;
    const sample = source.sample(
      0,
      tickFor(pictures * samplingPasses(model, generation), onProgress),
    );
    return (await (scheme?.mark(sample) ?? sample.unmarked())).media();
  }

  async detect(media: Media, onProgress?: OnProgress): Promise<Verdict> {
    const scheme = this.pipeline.schemes[0] as LatentScheme;
    const { generation, inversion } = scheme.generator.setting;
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
