import type { StageStore } from '../../core/platform.ts';
import { randomFor, type SampleSeed } from '../../core/random/random.ts';
import { sizeOf } from '../../core/tensor.ts';
import type { Tick } from '../../diffusion/loop.ts';
import type { SampleRequest } from '../../diffusion/sample.ts';
import { createWatermark, fitWatermark, type WatermarkSpec } from '../../watermarks/spec.ts';
import type {
  Detection,
  EmbedContext,
  PictureContext,
  Setting,
  Watermark,
  Workshop,
} from '../../watermarks/watermark.ts';
import type { Picture, Stages } from './stage-cache.ts';

export interface Drawing {
  prompt: string;
  seed: SampleSeed;
  tick?: Tick;
  preview?: SampleRequest['preview'];
  /** The sample's unmarked picture, if it has been made. */
  draft?: Picture;
}

export interface Reading {
  /** What inversion recovered. */
  latent: Float32Array;
  context: PictureContext;
  detection: Detection;
}

/** Puts watermarks into pictures and reads them out, on one model with one set of settings. */
export class Marking {
  readonly stages: Stages;
  readonly #setting: Setting;

  constructor(stages: Stages, setting: Setting) {
    this.stages = stages;
    this.#setting = setting;
  }

  /** `spec` with what its method must learn from the model. */
  fit(spec: WatermarkSpec, report: Workshop['report'], cache?: StageStore): Promise<WatermarkSpec> {
    return fitWatermark(spec, { ...this.#setting, networks: this.stages.networks, report }, cache);
  }

  create(spec: WatermarkSpec, cache?: StageStore): Promise<Watermark> {
    return createWatermark(spec, {
      shape: this.stages.networks.latentShape,
      frames: this.stages.networks.size.num_frames,
      setting: this.#setting,
      cache,
    });
  }

  async #contextOf(
    { describer }: Watermark,
    picture: () => Picture | Promise<Picture>,
  ): Promise<PictureContext> {
    return describer ? { meaning: await this.stages.describe(describer, await picture()) } : {};
  }

  /** A sample's picture. Marked and unmarked pictures start from the same draw of noise. */
  async generate(
    watermark: Watermark | undefined,
    drawing: Drawing,
  ): Promise<{ picture: Picture; noise: Float32Array; context: EmbedContext }> {
    const { prompt, seed, tick, preview } = drawing;
    const draft = async (): Promise<Picture> =>
      drawing.draft ?? (await this.generate(undefined, { prompt, seed, tick })).picture;
    const context = {
      seed,
      random: randomFor(seed, 'embed'),
      ...(watermark && (await this.#contextOf(watermark, draft))),
    };
    const plain = randomFor(seed, 'noise').normals(sizeOf(this.stages.networks.noiseShape));
    const noise = watermark?.embed(plain, context) ?? plain;
    const request = {
      noise,
      prompt,
      settings: this.#setting.generation,
      midway: watermark?.midway,
      tick,
      preview,
    };
    return { picture: await this.stages.generate(request, seed), noise, context };
  }

  /** Reads each pair. A picture that several watermarks look at is inverted once. */
  async read(pairs: readonly (readonly [Watermark, Picture])[], tick?: Tick): Promise<Reading[]> {
    const untilOf = ({ midway }: Watermark): number => midway?.share ?? 0;
    const latents = new Map<string, Float32Array>();
    for (const until of new Set(pairs.map(([watermark]) => untilOf(watermark)))) {
      const wanted = pairs.flatMap(([watermark, picture]) =>
        untilOf(watermark) === until ? [[picture.key, picture] as const] : [],
      );
      const pictures = [...new Map(wanted).values()];
      const found = await this.stages.invert(pictures, { ...this.#setting.inversion, until }, tick);
      pictures.forEach(({ key }, index) => latents.set(`${until} ${key}`, found[index]));
    }
    const readings: Reading[] = [];
    for (const [watermark, picture] of pairs) {
      const latent = latents.get(`${untilOf(watermark)} ${picture.key}`) as Float32Array;
      const context = await this.#contextOf(watermark, () => picture);
      readings.push({
        latent,
        context,
        detection: await this.stages.networks.stopwatch.time('detection', () =>
          watermark.detect(latent, context),
        ),
      });
    }
    return readings;
  }
}
