import { PictureError } from '../../core/errors.ts';
import { hashOf } from '../../core/formats/hash.ts';
import type { Platform } from '../../core/host/platform.ts';
import type { Runtime } from '../../core/host/runtime.ts';
import type { RgbImage } from '../../core/media/image.ts';
import { isClip, type Media, posterOf } from '../../core/media/media.ts';
import { asOneStep, type OnProgress } from '../../core/progress.ts';
import { mapSeries } from '../../core/queue.ts';
import type { SampleSeed } from '../../core/random/random.ts';
import { HelperNetworks } from '../../networks/helpers/helper-networks.ts';
import { type NetworkPool, noPool } from '../../networks/network-pool.ts';
import { precisionKey } from '../../networks/precision.ts';
import { helperOfWatermark } from '../../watermarks/methods.ts';
import { detectInMedia, embedInMedia } from '../../watermarks/pixel/clips/frame-by-frame.ts';
import type { Examiner } from '../../watermarks/pixel/examiner.ts';
import type { PixelWatermark } from '../../watermarks/pixel/pixel-watermark.ts';
import { drawMessage } from '../../watermarks/pixel/run-parameters.ts';
import { detectInAnyForm } from '../../watermarks/pixel/search/find-mark.ts';
import { pixelWatermarks } from '../../watermarks/registry.ts';
import { randomMessageLength } from '../../watermarks/run-settings.ts';
import { createPixelWatermark } from '../../watermarks/spec.ts';
import type { WatermarkSpec } from '../../watermarks/watermark.ts';
import type { Detection } from '../../watermarks/watermark.ts';
import { type Picture, pictureOf } from './picture.ts';
import type { DetectionContext, Judgement, Rejudge, Scheme } from './scheme.ts';
import { fileSeed } from './seeds.ts';
import type { Sample } from './source.ts';
import { type StageCache, stageKey } from './stage-cache.ts';

export function stillImage(media: Media): RgbImage {
  if (!isClip(media)) return media;
  throw new PictureError('this is a clip, not a single picture. Save one of its frames.');
}

/** Added after the store, since the detections that earlier releases stored lack it. */
function withMessageBits(detection: Detection): Detection {
  const { bits, bit_acc, message_bits } = detection;
  if (typeof bits !== 'string' || bit_acc === undefined) return detection;
  return { ...detection, message_bits: message_bits ?? bits.length };
}

export interface PixelOptions {
  pool?: NetworkPool;
  helpers?: HelperNetworks;
  /** Set outside a run, where every picture has the same message. */
  singlePictures?: boolean;
  /** Set if a run's detections also try turns, mirrors and the inside of a border. */
  search?: boolean;
}

/** The adapter of every watermark that works on finished pictures, and on clips. */
export class PixelScheme implements Scheme {
  readonly spec: WatermarkSpec;
  readonly identity: unknown;
  readonly watermark: PixelWatermark;
  readonly seeded: boolean;
  readonly examiner?: Examiner;
  /** The examiner, if the search was asked for and it can correct its p-value. */
  readonly #searcher?: Examiner;
  /** Set if each sample has a message of its own. */
  readonly #messageLength?: number;
  readonly #cache: StageCache;
  readonly #pool: NetworkPool;

  private constructor(
    spec: WatermarkSpec,
    watermark: PixelWatermark,
    cache: StageCache,
    { pool = noPool, singlePictures, search }: PixelOptions,
    device?: string,
  ) {
    const { version = 1, hashFiles } = pixelWatermarks.get(spec.algorithm_name);
    // These three say how a picture is judged and listed, not how it is marked.
    const { label: _label, detector_type: _score, threshold_p_value: _cutOff, ...marking } = spec;
    const files = hashFiles?.(spec);
    this.spec = spec;
    this.identity = [marking, version, watermark.weights, device, ...(files ? [files] : [])];
    this.#messageLength = singlePictures ? undefined : randomMessageLength(spec);
    this.seeded = Boolean(watermark.seeded) || this.#messageLength !== undefined;
    this.watermark = watermark;
    this.examiner = watermark.examiner;
    this.#searcher = search && this.examiner?.cutOff !== undefined ? this.examiner : undefined;
    this.#cache = cache;
    this.#pool = pool;
  }

  static async open(
    spec: WatermarkSpec,
    platform: Platform,
    cache: StageCache,
    { pool: given = noPool, helpers = new HelperNetworks(platform), ...options }: PixelOptions = {},
  ): Promise<PixelScheme> {
    // A plugin keeps its own networks, and may be closed and loaded again before the next job.
    const pool = pixelWatermarks.get(spec.algorithm_name).plugin ? noPool : given;
    const helper = helperOfWatermark(spec);
    const key = hashOf([spec, helper && (await helpers.open(helper)).identity]);
    const watermark = await pool.take(`watermark ${spec.label}`, key, () =>
      createPixelWatermark(spec, { platform, helpers }),
    );
    const device = watermark.weights && deviceOf(watermark, await platform.runtime());
    return new PixelScheme(spec, watermark, cache, { ...options, pool }, device);
  }

  messageFor(seed?: SampleSeed): string | undefined {
    if (this.#messageLength === undefined) return undefined;
    if (!seed) throw new Error(`${this.spec.label} needs a sample's seed to know its message.`);
    return drawMessage(seed, this.#messageLength);
  }

  /** What {@link mark} makes of a sample's picture, apart from the store. */
  markMedia(media: Media, seed: SampleSeed, onProgress?: OnProgress): Promise<Media> {
    return this.#cache.stopwatch.time('marking', () =>
      embedInMedia(this.watermark, media, onProgress, seed, this.messageFor(seed)),
    );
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
    const drawn = this.messageFor(seed);
    const inputs = [
      this.identity,
      unmarked.key,
      ...(this.seeded ? [seed] : []),
      ...(drawn ? [drawn] : []),
    ];
    const key = stageKey('mark', inputs);
    return asOneStep(sample.tick, (onProgress) =>
      this.#cache.picture(key, async () =>
        this.markMedia(await unmarked.media(), seed, onProgress),
      ),
    );
  }

  async markAfresh(sample: Sample): Promise<Rejudge> {
    const { prompt, seed } = sample;
    const { watermark } = this;
    const { generate } = watermark;
    const partOf = (media: Media): Media => (watermark.detectClip ? media : posterOf(media));
    const elsewhere = await sample.markedElsewhere?.(this.spec.label);
    // Even where the message is fixed, since a decoder that repeats the last one would pass.
    const length = pixelWatermarks.get(this.spec.algorithm_name).messages?.lengthOf(this.spec);
    const drawn = length === undefined ? undefined : drawMessage(seed, length);
    const unmarked =
      generate && !elsewhere
        ? await generate(prompt, seed, false)
        : partOf(await (await sample.unmarked()).media());
    const marked = elsewhere
      ? partOf(await elsewhere.media())
      : await (generate?.(prompt, seed, true) ??
          embedInMedia(watermark, unmarked, undefined, seed, drawn));
    return () =>
      mapSeries([marked, unmarked], (media) => detectInMedia(watermark, media, undefined, drawn));
  }

  stepsToMark(stepsToDraw: number): number {
    return this.watermark.generate ? 1 : stepsToDraw + 1;
  }

  async embed<M extends Media>(media: M, seed: number, onProgress?: OnProgress): Promise<M> {
    const own = this.watermark.seeded ? fileSeed(seed, pictureOf(media).key) : undefined;
    return embedInMedia(this.watermark, media, onProgress, own);
  }

  /** The watermark as a run detects it. */
  get #detector(): PixelWatermark {
    const searcher = this.#searcher;
    if (!searcher) return this.watermark;
    return { ...this.watermark, detect: (...given) => detectInAnyForm(searcher, ...given) };
  }

  #detectionKey({ key }: Picture, drawn?: string): string {
    const inputs = [this.identity, { ...this.spec, label: '' }, key, ...(drawn ? [drawn] : [])];
    return stageKey('detect', this.#searcher ? [...inputs, 'search'] : inputs);
  }

  async missing(pictures: readonly Picture[], { seed }: DetectionContext): Promise<Picture[]> {
    const drawn = this.messageFor(seed);
    const stored = await mapSeries(pictures, (each) =>
      this.#cache.get(this.#detectionKey(each, drawn)),
    );
    return pictures.filter((_, index) => !stored[index]);
  }

  async detect(
    pictures: readonly Picture[],
    { tick, seed }: DetectionContext,
  ): Promise<Detection[]> {
    const drawn = this.messageFor(seed);
    const detections = await mapSeries(pictures, (picture) =>
      asOneStep(tick, (onProgress) =>
        this.#cache.json(this.#detectionKey(picture, drawn), async () => {
          const media = await picture.media();
          return this.#cache.stopwatch.time('detection', () =>
            detectInMedia(this.#detector, media, onProgress, drawn),
          );
        }),
      ),
    );
    return detections.map(withMessageBits);
  }

  async judge(media: Media, onProgress?: OnProgress): Promise<Judgement> {
    return { detection: await detectInMedia(this.watermark, media, onProgress) };
  }

  release(): Promise<void> {
    return this.#pool.giveBack(this.watermark);
  }
}

function deviceOf({ networks = [] }: PixelWatermark, runtime: Runtime): string {
  return [runtime.backend, precisionKey(networks, runtime)].filter(Boolean).join(' ');
}
