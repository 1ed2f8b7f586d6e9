import { InputError, quote } from '../core/errors.ts';
import type { RgbImage } from '../core/media/image.ts';
import type { Media } from '../core/media/media.ts';
import type { Settings } from '../core/settings/method.ts';
import { readSettingsFile } from '../evaluation/experiment/experiment-file.ts';
import { checkReadable, type WatermarkSession } from '../evaluation/session/session.ts';
import type { MessageReading } from '../watermarks/pixel/reading/message-reading.ts';
import type { ReadOptions } from '../watermarks/pixel/reading/read-message.ts';
import type { SearchOptions } from '../watermarks/pixel/search/search.ts';
import { parseWatermark } from '../watermarks/spec.ts';
import type { WatermarkSpec } from '../watermarks/watermark.ts';
import type { Detection } from '../watermarks/watermark.ts';
import { type Arguments, checkMedia, isObject, readArguments } from './arguments.ts';
import { DiffusionConfig } from './config.ts';
import { SeedSequence } from './seeds.ts';
import {
  checkOriginal,
  type DetectionOptions,
  generationOf,
  type GenerationOptions,
  singleDetectionOf,
} from './settings.ts';

export interface LoadOptions {
  /** A MarkDiffusion config or a key file: its content, or in Node its path. */
  algorithm_config?: Settings | string;
  diffusion_config: DiffusionConfig;
}

/** A watermark with its key, on a model. */
export class AutoWatermark {
  readonly spec: WatermarkSpec;
  readonly config: DiffusionConfig;
  readonly #seeds = new SeedSequence();

  private constructor(spec: WatermarkSpec, config: DiffusionConfig) {
    this.spec = spec;
    this.config = config;
  }

  static async load(
    algorithm_name: string,
    ...rest: Arguments<[string | Settings, DiffusionConfig], LoadOptions>
  ): Promise<AutoWatermark> {
    const { algorithm_config = {}, diffusion_config } = readArguments('AutoWatermark.load', rest, {
      positions: ['algorithm_config', 'diffusion_config'],
      isArgument: (value) => value instanceof DiffusionConfig,
    }) as Partial<LoadOptions>;
    if (!diffusion_config?.plan)
      throw new InputError(
        'AutoWatermark.load needs a DiffusionConfig. Give it third, or as {diffusion_config}.',
      );
    const read = (path: string): Promise<unknown> =>
      readSettingsFile(path, diffusion_config.platform, (value) => value);
    const given =
      typeof algorithm_config === 'string' ? await read(algorithm_config) : algorithm_config;
    if (!isObject(given))
      throw new InputError(`algorithm_config is ${quote(given)}. Give settings in braces.`);
    const spec = parseWatermark({ algorithm_name, ...given });
    if (spec.algorithm_name !== algorithm_name)
      throw new InputError(
        `the config is for ${spec.algorithm_name}, not ${quote(algorithm_name)}. Load it under that name.`,
      );
    await diffusion_config.check(spec);
    return new AutoWatermark(spec, diffusion_config);
  }

  #use<T>(fields: Settings, work: (session: WatermarkSession) => Promise<T>): Promise<T> {
    return this.config.withSession(this.spec, fields, work);
  }

  async #generate(marked: boolean, prompt: string, rest: unknown[]): Promise<Media> {
    const owner = marked ? 'generateWatermarkedMedia' : 'generateUnwatermarkedMedia';
    const { generation, seed: given = this.config.seed } = generationOf(owner, rest);
    const seed = given ?? this.#seeds.next(prompt, marked);
    // A prompt that was left out is refused, like any other that is not text.
    return this.#use({ generation, seed, prompt: prompt ?? null }, (session) =>
      session.generate(marked),
    );
  }

  /** With no seed here or in the config, every call draws another picture. */
  generateWatermarkedMedia(prompt: string, ...rest: [options?: GenerationOptions]): Promise<Media> {
    return this.#generate(true, prompt, rest);
  }

  /** With no seed, the nth call for a prompt starts from the noise of the nth marked one. */
  generateUnwatermarkedMedia(
    prompt: string,
    ...rest: [options?: GenerationOptions]
  ): Promise<Media> {
    return this.#generate(false, prompt, rest);
  }

  /** A marked copy of a finished picture or clip. Only pixel watermarks, such as DwtDct, can make one. */
  async embedWatermarkInMedia<M extends Media = RgbImage>(image: M, ...rest: []): Promise<M> {
    readArguments('embedWatermarkInMedia', rest, {});
    checkMedia('embedWatermarkInMedia', image);
    return this.#use({}, (session) => session.embed(image));
  }

  async detectWatermarkInMedia(
    media: Media,
    ...rest: Arguments<[''], DetectionOptions & SearchOptions>
  ): Promise<Detection> {
    checkMedia('detectWatermarkInMedia', media);
    const { detection, options } = singleDetectionOf('detectWatermarkInMedia', rest);
    return this.#use(
      { detection },
      async (session) => (await session.detect(media, undefined, options)).detection,
    );
  }

  /** Reads a pixel watermark's message without knowing it. `message` is null if there is none to read. */
  async readMessageInMedia(
    image: Media,
    ...rest: [options?: ReadOptions]
  ): Promise<MessageReading> {
    const owner = 'readMessageInMedia';
    const options = readArguments(owner, rest, {
      named: ['length', 'search', 'original'],
    }) as ReadOptions;
    checkMedia(owner, image);
    if (options.original !== undefined) checkOriginal(owner, options.original);
    checkReadable(this.spec);
    return this.#use({}, (session) => session.read(image, options));
  }

  generate_watermarked_media(prompt: string, ...rest: [GenerationOptions?]): Promise<Media> {
    return this.generateWatermarkedMedia(prompt, ...rest);
  }

  generate_unwatermarked_media(prompt: string, ...rest: [GenerationOptions?]): Promise<Media> {
    return this.generateUnwatermarkedMedia(prompt, ...rest);
  }

  embed_watermark_in_media<M extends Media = RgbImage>(image: M, ...rest: []): Promise<M> {
    return this.embedWatermarkInMedia(image, ...rest);
  }

  detect_watermark_in_media(
    media: Media,
    ...rest: Arguments<[''], DetectionOptions & SearchOptions>
  ): Promise<Detection> {
    return this.detectWatermarkInMedia(media, ...rest);
  }
}
