import { PictureError } from '../../core/errors.ts';
import { hashOf } from '../../core/formats/hash.ts';
import type { Platform } from '../../core/host/platform.ts';
import type { Runtime } from '../../core/host/runtime.ts';
import type { RgbImage } from '../../core/media/image.ts';
import { isClip, type Media } from '../../core/media/media.ts';
import { asOneStep, type OnProgress } from '../../core/progress.ts';
import { mapSeries } from '../../core/queue.ts';
import { type NetworkPool, noPool } from '../../networks/network-pool.ts';
import { precisionKey } from '../../networks/precision.ts';
import type { PixelWatermark } from '../../watermarks/pixel/pixel-watermark.ts';
import { pixelWatermarks } from '../../watermarks/registry.ts';
import { createPixelWatermark } from '../../watermarks/spec.ts';
import type { WatermarkSpec } from '../../watermarks/watermark.ts';
import type { Detection } from '../../watermarks/watermark.ts';
import { type Picture, pictureOf } from './picture.ts';
import type { DetectionContext, Judgement, Scheme } from './scheme.ts';
import { fileSeed } from './seeds.ts';
import type { Sample } from './source.ts';
import { type StageCache, stageKey } from './stage-cache.ts';

export function stillImage(media: Media): RgbImage {
  if (!isClip(media)) return media;
  throw new PictureError('this is a clip, not a single picture. Save one of its frames.');
}

/** The adapter of every watermark that works on finished pictures. */
export class PixelScheme implements Scheme {
  readonly spec: WatermarkSpec;
  readonly identity: unknown;
  readonly watermark: PixelWatermark;
  readonly #cache: StageCache;
  readonly #pool: NetworkPool;

  private constructor(
    spec: WatermarkSpec,
    watermark: PixelWatermark,
    cache: StageCache,
    pool: NetworkPool,
    device?: string,
  ) {
    const { version = 1 } = pixelWatermarks.get(spec.algorithm_name);
    // These three say how a picture is judged and listed, not how it is marked.
    const { label: _label, detector_type: _score, threshold_p_value: _cutOff, ...marking } = spec;
    this.spec = spec;
    this.identity = [marking, version, watermark.weights, device];
    this.watermark = watermark;
    this.#cache = cache;
    this.#pool = pool;
  }

  static async open(
    spec: WatermarkSpec,
    platform: Platform,
    cache: StageCache,
    given = noPool,
  ): Promise<PixelScheme> {
    // A plugin keeps its own networks, and may be closed and loaded again before the next job.
    const pool = pixelWatermarks.get(spec.algorithm_name).plugin ? noPool : given;
    const watermark = await pool.take(`watermark ${spec.label}`, hashOf(spec), () =>
      createPixelWatermark(spec, { platform }),
    );
    const device = watermark.weights && deviceOf(watermark, await platform.runtime());
    return new PixelScheme(spec, watermark, cache, pool, device);
  }

  /** Undefined unless the watermark has a generator of its own. */
  #generate({ prompt, seed }: Sample, marked: boolean): Promise<Picture> | undefined {
    const { generate } = this.watermark;
    if (!generate) return undefined;
    return this.#cache.picture(stageKey('generate', [this.identity, prompt, seed, marked]), () =>
      this.#cache.stopwatch.time('marking', () => generate(prompt, seed, marked)),
    );
  }

  unmarked(sample: Sample): Promise<Picture> | undefined {
    return this.#generate(sample, false);
  }

  async mark(sample: Sample): Promise<Picture> {
    const generated = this.#generate(sample, true);
    if (generated) return asOneStep(sample.tick, () => generated);
    const { seed } = sample;
    const unmarked = await sample.unmarked();
    const inputs = [this.identity, unmarked.key, ...(this.watermark.seeded ? [seed] : [])];
    const key = stageKey('mark', inputs);
    return asOneStep(sample.tick, (onProgress) =>
      this.#cache.picture(key, async () => {
        const image = stillImage(await unmarked.media());
        return this.#cache.stopwatch.time('marking', () =>
          this.watermark.embed(image, onProgress, seed),
        );
      }),
    );
  }

  stepsToMark(stepsToDraw: number): number {
    return this.watermark.generate ? 1 : stepsToDraw + 1;
  }

  async embed(media: Media, seed: number, onProgress?: OnProgress): Promise<RgbImage> {
    const own = this.watermark.seeded ? fileSeed(seed, pictureOf(media).key) : undefined;
    return this.watermark.embed(stillImage(media), onProgress, own);
  }

  #detectionKey({ key }: Picture): string {
    return stageKey('detect', [this.identity, { ...this.spec, label: '' }, key]);
  }

  async missing(pictures: readonly Picture[]): Promise<Picture[]> {
    const stored = await mapSeries(pictures, (each) => this.#cache.get(this.#detectionKey(each)));
    return pictures.filter((_, index) => !stored[index]);
  }

  detect(pictures: readonly Picture[], { tick }: DetectionContext): Promise<Detection[]> {
    return mapSeries(pictures, (picture) =>
      asOneStep(tick, (onProgress) =>
        this.#cache.json(this.#detectionKey(picture), async () => {
          const image = stillImage(await picture.media());
          return this.#cache.stopwatch.time('detection', () =>
            this.watermark.detect(image, onProgress),
          );
        }),
      ),
    );
  }

  async judge(media: Media, onProgress?: OnProgress): Promise<Judgement> {
    return { detection: await this.watermark.detect(stillImage(media), onProgress) };
  }

  release(): Promise<void> {
    return this.#pool.giveBack(this.watermark);
  }
}

function deviceOf({ networks = [] }: PixelWatermark, runtime: Runtime): string {
  return [runtime.backend, precisionKey(networks, runtime)].filter(Boolean).join(' ');
}
