import { at, InputError, quote } from '../core/errors.ts';
import type { RgbImage } from '../core/image.ts';
import type { Media } from '../core/media.ts';
import type { Settings } from '../core/method.ts';
import type { Platform, StageStore } from '../core/platform.ts';
import { decodeText, parseJson } from '../core/text.ts';
import type { Model } from '../diffusion/model.ts';
import type { GenerationSettings, InversionSettings } from '../diffusion/settings.ts';
import { EXPERIMENT_VERSION, parseExperiment } from '../evaluation/experiment.ts';
import { type Plan, planExperiment, type PlanOptions } from '../evaluation/plan.ts';
import { WatermarkSession } from '../evaluation/session.ts';
import { memoryStore } from '../evaluation/stores.ts';
import { parseWatermark, type WatermarkSpec } from '../watermarks/spec.ts';
import type { Detection } from '../watermarks/watermark.ts';

export interface DiffusionOptions extends Partial<GenerationSettings> {
  /** From `tidemark/node` or `tidemark/browser`. */
  platform: Platform;
  /** Default: the pocket model that suits the watermark. */
  model?: string;
  seed?: number;
  /** Keeps work between calls. Default: up to 512 MB in memory. */
  store?: StageStore;
  /** Paths that replace helper networks, by id. */
  networks?: Record<string, string>;
}

/** The model and its settings. Watermarks and pipelines that share one share their work too. */
export class DiffusionConfig {
  readonly platform: Platform;
  readonly store: StageStore;
  readonly #base: { model?: string; seed?: number; networks?: Record<string, string> };
  readonly #generation: Partial<GenerationSettings>;
  readonly #models = new Map<string, Model>();

  constructor({
    platform,
    store = memoryStore(),
    model,
    seed,
    networks,
    ...generation
  }: DiffusionOptions) {
    if (!platform?.runtime)
      throw new InputError(
        'DiffusionConfig needs a platform. Pass nodePlatform() or await browserPlatform(…).',
      );
    [this.platform, this.store] = [platform, store];
    [this.#base, this.#generation] = [{ model, seed, networks }, generation];
  }

  /** Plans an experiment with these settings under the given fields. */
  async plan(
    { generation, ...given }: Settings & { generation?: Partial<GenerationSettings> },
    options: Pick<PlanOptions, 'givenPictures'> = {},
  ): Promise<Plan> {
    const experiment = parseExperiment({
      version: EXPERIMENT_VERSION,
      ...this.#base,
      ...given,
      generation: { ...this.#generation, ...generation },
    });
    const plan = await planExperiment(experiment, this.platform, {
      model: this.#models.get(experiment.model),
      cache: this.store,
      ...options,
    });
    if (plan.hasModel) this.#models.set(experiment.model, plan.model);
    return plan;
  }
}

export interface DetectionOptions extends Partial<InversionSettings> {
  /** Has no effect: with an empty prompt, every guidance gives the same inversion. */
  guidance_scale?: number;
}

export function inversionOf({
  guidance_scale: _guidance,
  ...settings
}: DetectionOptions = {}): Partial<InversionSettings> {
  return settings;
}

export type GenerationOptions = Partial<GenerationSettings> & { seed?: number };

/** A watermark with its key, on a model. */
export class AutoWatermark {
  readonly spec: WatermarkSpec;
  readonly config: DiffusionConfig;

  private constructor(spec: WatermarkSpec, config: DiffusionConfig) {
    [this.spec, this.config] = [spec, config];
  }

  /** `algorithm_config` is a MarkDiffusion config or a key file: its content, or in Node its path. */
  static async load(
    algorithm_name: string,
    {
      algorithm_config = {},
      diffusion_config,
    }: { algorithm_config?: Settings | string; diffusion_config: DiffusionConfig },
  ): Promise<AutoWatermark> {
    const read = (path: string): Promise<unknown> =>
      at(path, async () =>
        parseJson(decodeText(await (await diffusion_config.platform.openFile(path)).bytes())),
      );
    const given =
      typeof algorithm_config === 'string' ? await read(algorithm_config) : algorithm_config;
    const spec = parseWatermark({ algorithm_name, ...(given as Settings) });
    if (spec.algorithm_name !== algorithm_name)
      throw new InputError(
        `the config is for ${spec.algorithm_name}, not ${quote(algorithm_name)}. Load it under that name.`,
      );
    await diffusion_config.plan({ watermarks: [spec] }, { givenPictures: true });
    return new AutoWatermark(spec, diffusion_config);
  }

  async #use<T>(fields: Settings, work: (session: WatermarkSession) => Promise<T>): Promise<T> {
    const { platform, store } = this.config;
    const plan = await this.config.plan(
      { watermarks: [this.spec], ...fields },
      { givenPictures: !fields.dataset },
    );
    const session = await WatermarkSession.open(plan, platform, { store });
    return work(session).finally(() => session.close());
  }

  #generate(
    marked: boolean,
    prompt: string,
    { seed, ...generation }: GenerationOptions,
  ): Promise<Media> {
    return this.#use(
      { generation, dataset: { prompts: [prompt] }, ...(seed !== undefined && { seed }) },
      (session) => session.generate(marked),
    );
  }

  generateWatermarkedMedia(prompt: string, options: GenerationOptions = {}): Promise<Media> {
    return this.#generate(true, prompt, options);
  }

  generateUnwatermarkedMedia(prompt: string, options: GenerationOptions = {}): Promise<Media> {
    return this.#generate(false, prompt, options);
  }

  /** A marked copy of a finished picture. Only pixel watermarks, such as DwtDct, can make one. */
  embedWatermarkInMedia(image: RgbImage): Promise<RgbImage> {
    return this.#use({}, (session) => session.embed(image));
  }

  detectWatermarkInMedia(media: Media, options?: DetectionOptions): Promise<Detection> {
    return this.#use(
      { detection: inversionOf(options) },
      async (session) => (await session.detect(media)).detection,
    );
  }
}
