import { InputError, PictureError } from '../../core/errors.ts';
import type { Platform, StageStore } from '../../core/host/platform.ts';
import { isClip, type Media } from '../../core/media/media.ts';
import { withAlphaOf, withoutAlpha } from '../../core/media/transparency.ts';
import { type OnProgress, tickFor } from '../../core/progress.ts';
import { type AnyModel, readsPrompts } from '../../diffusion/model.ts';
import { type NetworkPool, noPool } from '../../networks/network-pool.ts';
import { embeddingMethods, watermarkMethod } from '../../watermarks/methods.ts';
import {
  checkClipMessage,
  readClipMessage,
  refuseOriginal,
  withSearchWarning,
} from '../../watermarks/pixel/clips/examine-clip.ts';
import { detectKnownInMedia } from '../../watermarks/pixel/clips/frame-by-frame.ts';
import { findMarkInWholeClip, takesWholeClips } from '../../watermarks/pixel/clips/whole-clip.ts';
import type { Examiner } from '../../watermarks/pixel/examiner.ts';
import { type KnownDetection, searchKnown } from '../../watermarks/pixel/known.ts';
import type { MessageReading } from '../../watermarks/pixel/reading/message-reading.ts';
import {
  checkLength,
  readMessage,
  type ReadOptions,
} from '../../watermarks/pixel/reading/read-message.ts';
import { findMark } from '../../watermarks/pixel/search/find-mark.ts';
import type { SearchOptions } from '../../watermarks/pixel/search/search.ts';
import type { WatermarkSpec } from '../../watermarks/watermark.ts';
import type { Detection } from '../../watermarks/watermark.ts';
import { precisionOfModel } from '../experiment/plan-precision.ts';
import type { Generator } from '../pipeline/generator.ts';
import { openGenerator } from '../pipeline/open-generator.ts';
import { openScheme } from '../pipeline/open-scheme.ts';
import type { OpeningOptions } from '../pipeline/pipeline.ts';
import { PromptSource } from '../pipeline/prompt-source.ts';
import { type Judgement, type Scheme, unmarkedPicture } from '../pipeline/scheme.ts';
import { noStore } from '../pipeline/stores.ts';
import { withLengthWarning, withoutUnsupportedVerdict } from './caveats.ts';
import type { CheckedSession } from './session-settings.ts';

export interface Verdict extends Omit<Judgement, 'detection'> {
  detection: Detection | KnownDetection;
}

export interface Detector {
  detect(media: Media, onProgress?: OnProgress, options?: SearchOptions): Promise<Verdict>;
}

/** Looks for the marks that Stable Diffusion, FLUX and InvokeAI write. It needs no key and no model. */
export const knownMarks: Detector = {
  async detect(media, onProgress, options) {
    if (!isClip(media)) return { detection: await searchKnown(media, options, onProgress) };
    refuseOriginal(options);
    return { detection: withSearchWarning(await detectKnownInMedia(media, onProgress), options) };
  },
};

export function cannotEmbed({ label }: WatermarkSpec): string {
  const names = embeddingMethods().map(({ name }) => name);
  return `${label} is written while a diffusion model draws, so it cannot mark a finished picture. Generate a picture with it, or choose ${names.join(', ')}.`;
}

/** Refuses a watermark whose message cannot be read, before any model is opened for it. */
export function checkReadable({ algorithm_name, label }: WatermarkSpec): void {
  if (watermarkMethod(algorithm_name).messages) return;
  const names = embeddingMethods().flatMap(({ name, messages }) => (messages ? name : []));
  throw new InputError(
    `${label} has no message that can be read without knowing it. Detect it with its key, or choose ${names.join(', ')}.`,
  );
}

export interface SessionOptions extends OpeningOptions {
  /** Keeps stage results. By default none are kept. */
  store?: StageStore;
}

interface SessionParts extends CheckedSession {
  platform: Platform;
  precision?: string;
  scheme?: Scheme;
  generator?: Generator;
  /** Takes back the model's networks, unless the caller lent them. */
  pool?: NetworkPool;
}

/**
 * One watermark at work on single pictures, outside a run. The commands, the page and the library
 * all go through this, and it has the same scheme and generator as a run.
 */
export class WatermarkSession implements Detector {
  readonly settings: CheckedSession['settings'];
  readonly model?: AnyModel;
  readonly platform: Platform;
  /** That of the model's networks, in words. */
  readonly precision?: string;
  readonly #parts: SessionParts;

  private constructor(parts: SessionParts) {
    this.settings = parts.settings;
    this.model = parts.model;
    this.platform = parts.platform;
    this.precision = parts.precision;
    this.#parts = parts;
  }

  static async open(
    checked: CheckedSession,
    platform: Platform,
    options: SessionOptions = {},
  ): Promise<WatermarkSession> {
    const { settings, model, derived, helpers } = checked;
    const { store = noStore, pool = noPool, onFit } = options;
    const { description } = precisionOfModel(model, await platform.runtime());
    const { cache, generator } = await openGenerator(model, settings, platform, store, options);
    const { watermark, detection } = settings;
    const resources = { platform, cache, detection, generator, derived, helpers, pool, onFit };
    return new WatermarkSession({
      ...checked,
      platform,
      precision: description || undefined,
      scheme: watermark && (await openScheme(watermark, { ...resources, singlePictures: true })),
      generator,
      pool: options.networks ? undefined : pool,
    });
  }

  get #scheme(): Scheme {
    if (this.#parts.scheme) return this.#parts.scheme;
    throw new InputError('this needs a watermark, but none was chosen. Choose one.');
  }

  /** The whole key, with whatever it has learned from the model. */
  get spec(): WatermarkSpec {
    return this.#scheme.spec;
  }

  /** Draws the prompt of the settings, as sample 0 of a run with their seed. */
  async generate(marked: boolean, onProgress?: OnProgress): Promise<Media> {
    const { model, settings, generator, scheme } = this.#parts;
    const prompts = [model && !readsPrompts(model) ? '' : (settings.prompt ?? '')];
    if (generator?.networks) generator.networks.expectedPrompts = prompts;
    const source = new PromptSource({ prompts }, settings.seed, this.platform.codecs, generator);
    const stepsToDraw = generator?.runner.stepsToGenerate(settings.generation) ?? 1;
    const total = marked ? this.#scheme.stepsToMark(stepsToDraw) : stepsToDraw;
    const sample = source.sample(0, tickFor(total, onProgress));
    if (marked) return (await this.#scheme.mark(sample)).media();
    return (await (scheme ? unmarkedPicture(scheme, sample) : sample.unmarked())).media();
  }

  /** A marked copy of a finished picture, with its transparency, or of a clip. */
  async embed<M extends Media>(media: M, onProgress?: OnProgress): Promise<M> {
    const scheme = this.#scheme;
    if (!scheme.embed) throw new InputError(cannotEmbed(scheme.spec));
    if (isClip(media)) return scheme.embed(media, this.settings.seed, onProgress);
    const marked = await scheme.embed(withoutAlpha(media), this.settings.seed, onProgress);
    return withAlphaOf(media, marked) as M;
  }

  /**
   * Without `options`, the picture is judged as a run judges it. With them, even empty ones, it gets the
   * closer look that a single verdict needs: the search, the check for another message, and the caveats.
   * It reads the stored colours, since a mark also lies under transparency.
   */
  async detect(given: Media, onProgress?: OnProgress, options?: SearchOptions): Promise<Judgement> {
    const media = isClip(given) ? given : withoutAlpha(given);
    if (!options) return this.#scheme.judge(media, onProgress);
    const { detection, ...rest } = await this.#judgeClosely(media, options, onProgress);
    return { ...rest, detection: withLengthWarning(detection, this.settings.detection.target_fpr) };
  }

  async #judgeClosely(
    media: Media,
    options: SearchOptions,
    onProgress?: OnProgress,
  ): Promise<Judgement> {
    const scheme = this.#scheme;
    if (scheme.examiner && !isClip(media))
      return { detection: await findMark(scheme.examiner, media, options, onProgress) };
    if (options.original)
      throw new PictureError(
        'an original helps only with a single picture, and a pixel watermark that has a message. Leave it out.',
      );
    if (takesWholeClips(scheme.examiner) && isClip(media))
      return { detection: await findMarkInWholeClip(scheme.examiner, media, onProgress) };
    const judgement = await scheme.judge(media, onProgress);
    if (scheme.examiner && isClip(media)) {
      const checked = await checkClipMessage(scheme.examiner, media, judgement.detection, () =>
        onProgress?.(1),
      );
      const canSearch = scheme.examiner.cutOff !== undefined;
      return { detection: canSearch ? withSearchWarning(checked, options) : checked };
    }
    if (!scheme.latents) return judgement;
    return { ...judgement, detection: withoutUnsupportedVerdict(judgement.detection) };
  }

  get #examiner(): Examiner {
    const { spec, examiner } = this.#scheme;
    checkReadable(spec);
    if (examiner) return examiner;
    throw new InputError(`${spec.label} cannot read a message that it is not given. Detect it.`);
  }

  /** Refuses a length in bytes that no message of this watermark can have. */
  checkLength(length: number | undefined): void {
    checkLength(length, this.#examiner);
  }

  /** Reads the picture's message, whatever the session's own is. */
  async read(
    media: Media,
    options?: ReadOptions,
    onProgress?: OnProgress,
  ): Promise<MessageReading> {
    if (isClip(media)) return readClipMessage(this.#examiner, media, options, onProgress);
    return readMessage(this.#examiner, withoutAlpha(media), options, onProgress);
  }

  async close(): Promise<void> {
    const { scheme, generator, pool } = this.#parts;
    await scheme?.release?.();
    if (generator?.networks) await pool?.giveBack(generator.networks);
  }
}
