import { hashBytes } from '../../core/formats/hash.ts';
import type { StageStore } from '../../core/host/platform.ts';
import { bytesOf, framesIn } from '../../core/math/tensor.ts';
import { framesOf, type Media } from '../../core/media/media.ts';
import { type OnProgress, tickFor } from '../../core/progress.ts';
import { mapSeries } from '../../core/queue.ts';
import { randomFor } from '../../core/random/random.ts';
import { watermarks } from '../../watermarks/registry.ts';
import { preferAsynchronous } from '../../watermarks/released-names.ts';
import { createLatentWatermark, fitWatermark } from '../../watermarks/spec.ts';
import type { WatermarkSpec } from '../../watermarks/watermark.ts';
import type {
  Detection,
  EmbedContext,
  FitContext,
  PictureContext,
  LatentWatermark,
} from '../../watermarks/watermark.ts';
import { type Experiment, scoredSpec } from '../experiment/experiment.ts';
import type { GenerateRequest, Generator } from './generator.ts';
import { Inversions } from './inversions.ts';
import { type Picture, pictureOf } from './picture.ts';
import type {
  DetectionContext,
  Judgement,
  LatentAccess,
  LatentReading,
  MarkedDrawing,
  Rejudge,
  Scheme,
} from './scheme.ts';
import type { Sample } from './source.ts';
import { stageKey } from './stage-cache.ts';

/** The adapter of every watermark that works on a diffusion model's latents. */
export class LatentScheme implements Scheme, LatentAccess {
  readonly spec: WatermarkSpec;
  readonly identity: unknown;
  readonly identification?: LatentWatermark['identification'];
  readonly watermark: LatentWatermark;
  readonly generator: Generator;
  readonly latents: LatentAccess = this;

  constructor(spec: WatermarkSpec, watermark: LatentWatermark, generator: Generator) {
    this.spec = spec;
    const { version = 1, hashFiles } = watermarks.get(spec.algorithm_name);
    const settings = { ...spec, label: '', ...(version > 1 && { version }) };
    const files = hashFiles?.(spec);
    this.identity = files ? [settings, files] : settings;
    this.identification = watermark.identification;
    this.watermark = preferAsynchronous(watermark);
    this.generator = generator;
  }

  /** Fits the key to the model, if the method needs that. `derived` is the watermark before any fitting. */
  static async open(
    given: WatermarkSpec,
    derived: LatentWatermark | undefined,
    generator: Generator,
    detection: Pick<Experiment['detection'], 'protocol'>,
    report: FitContext['report'],
  ): Promise<LatentScheme> {
    const { runner, networks, modelContext, cache } = generator;
    const fits: StageStore = {
      get: (key) => cache.get(generator.onDevice(key)),
      put: (key, bytes) => cache.put(generator.onDevice(key), bytes),
    };
    const fitContext = networks && { ...modelContext, model: networks.model, networks, report };
    const spec = fitContext ? await fitWatermark(given, fitContext, fits) : given;
    const context = {
      shape: runner.latentShape,
      frames: framesIn(runner.noiseShape),
      modelContext,
    };
    const watermark =
      derived && spec === given
        ? derived
        : await createLatentWatermark(scoredSpec(spec, detection), context);
    return new LatentScheme(spec, watermark, generator);
  }

  get until(): number {
    return this.watermark.latentHook?.share ?? 0;
  }

  async #contextOf(picture: () => Picture | Promise<Picture>): Promise<PictureContext> {
    const { describer } = this.watermark;
    return describer
      ? { embedding: await this.generator.describe(describer, await picture()) }
      : {};
  }

  #inversionsOf({ inversions, tick }: DetectionContext): Inversions {
    return inversions ?? new Inversions(this.generator, tick);
  }

  async #embed(noise: Float32Array, context: EmbedContext): Promise<Float32Array> {
    const embed = async (): Promise<Float32Array> => this.watermark.embed(noise, context);
    if (!this.watermark.storesOutput) return embed();
    const key = stageKey('mark', [this.identity, hashBytes(bytesOf(noise)), context.seed]);
    return this.generator.cache.vector(key, embed, true);
  }

  async #detect(latent: Float32Array, context: PictureContext): Promise<Detection> {
    const detect = async (): Promise<Detection> => this.watermark.detect(latent, context);
    if (!this.watermark.storesOutput) return detect();
    const key = stageKey('detect', [this.identity, hashBytes(bytesOf(latent))]);
    return this.generator.cache.json(key, detect);
  }

  async draw(
    sample: Sample,
    hooks: Pick<GenerateRequest, 'preview' | 'latentHook'> = {},
  ): Promise<MarkedDrawing> {
    const { prompt, seed, tick } = sample;
    const random = randomFor(seed, 'embed');
    const context = { seed, random, ...(await this.#contextOf(sample.unmarked)) };
    const noise = await this.#embed(this.generator.noiseFor(seed), context);
    const { latentHook } = this.watermark;
    const picture = await this.generator.generate({
      prompt,
      seed,
      tick,
      noise,
      latentHook,
      ...hooks,
    });
    return { picture, noise, context };
  }

  async mark(sample: Sample): Promise<Picture> {
    return (await this.draw(sample)).picture;
  }

  async markAfresh({ seed }: Sample): Promise<Rejudge> {
    const noise = this.generator.noiseFor(seed);
    const marked = await this.watermark.embed(noise, { seed, random: randomFor(seed, 'embed') });
    return () => mapSeries([marked, noise], (latent) => this.watermark.detect(latent, {}));
  }

  stepsToMark(stepsToDraw: number): number {
    // A describer looks at the unmarked picture first.
    return (this.watermark.describer ? 2 : 1) * stepsToDraw;
  }

  async missing(pictures: readonly Picture[], context: DetectionContext): Promise<Picture[]> {
    const inversions = this.#inversionsOf(context);
    const waiting = await mapSeries(pictures, (picture) => inversions.request(picture, this.until));
    return pictures.filter((_, index) => waiting[index]);
  }

  async read(pictures: readonly Picture[], job: DetectionContext = {}): Promise<LatentReading[]> {
    const latents = await this.#inversionsOf(job).latentsOf(pictures, this.until);
    return mapSeries(pictures, async (picture, index) => {
      const latent = latents[index];
      const context = await this.#contextOf(() => picture);
      const detection = await this.generator.cache.stopwatch.time('detection', () =>
        this.#detect(latent, context),
      );
      const fit = this.generator.describeFit(await this.generator.cache.sizeOf(picture));
      return { latent, context, detection: { ...detection, ...(fit && { fit }) } };
    });
  }

  async detect(pictures: readonly Picture[], context: DetectionContext): Promise<Detection[]> {
    return (await this.read(pictures, context)).map(({ detection }) => detection);
  }

  async judge(media: Media, onProgress?: OnProgress): Promise<Judgement> {
    const { generation } = this.generator.modelContext;
    const windows = Math.ceil(framesOf(media).length / (generation.num_frames ?? 1));
    const total = windows * this.generator.stepsToInvert(this.until);
    const tick = tickFor(total, onProgress);
    const [{ detection, latent }] = await this.read([pictureOf(media)], { tick });
    const tampering = detection.is_watermarked ? this.watermark.locate?.(latent) : undefined;
    return { detection, tampering };
  }
}
