import { InputError } from '../core/errors.ts';
import type { Platform, StageStore } from '../core/host/platform.ts';
import type { Settings } from '../core/settings/method.ts';
import type { AnyModel } from '../diffusion/model.ts';
import type { GenerationSettings } from '../diffusion/settings.ts';
import { EXPERIMENT_VERSION, parseExperiment } from '../evaluation/experiment/experiment.ts';
import type { Plan } from '../evaluation/experiment/plan.ts';
import { planExperiment, type PlanOptions } from '../evaluation/experiment/planner.ts';
import { memoryStore } from '../evaluation/pipeline/stores.ts';
import {
  type CheckedSession,
  checkSession,
  parseSessionSettings,
  type SessionSettings,
} from '../evaluation/session/session-settings.ts';
import { WatermarkSession } from '../evaluation/session/session.ts';
import { withKeptHelpers } from '../networks/helpers/kept-helpers.ts';
import { KeptNetworks, type NetworkPool } from '../networks/network-pool.ts';
import type { WatermarkSpec } from '../watermarks/watermark.ts';
import { type Arguments, readArguments, type Signature } from './arguments.ts';
import { GENERATION, generationOf, type GenerationOptions } from './settings.ts';

type Sampler = GenerationSettings['sampler'];

export interface DiffusionOptions extends GenerationOptions {
  /** From `tidemark/node` or `tidemark/browser`. */
  platform: Platform;
  /** Default: the pocket model that suits the watermark. */
  model?: string;
  /** An autoencoder that replaces the model's own. */
  vae?: string;
  /** Keeps work between calls. Default: up to 512 MB in memory. */
  store?: StageStore;
  /** Paths that replace helper networks, by id. */
  networks?: Record<string, string>;
  /** The steps of detection, where a call gives none. */
  num_inversion_steps?: number;
  /** MarkDiffusion's names for `sampler` and `model`. */
  scheduler?: Sampler;
  pipe?: string;
  /** Has no effect: the platform chooses the device. */
  device?: string;
  inversion_type?: 'ddim';
}

type Positions = [Sampler, string, string, number, 1, number, number, [number, number], null];

const SIGNATURE: Signature = {
  positions: [
    ...['scheduler', 'pipe', 'device', 'guidance_scale', 'num_images', 'num_inference_steps'],
    ...['num_inversion_steps', 'image_size', 'dtype', 'gen_seed', 'init_latents_seed'],
    ...['inversion_type', 'num_frames'],
  ],
  named: ['platform', 'model', 'vae', 'store', 'networks', ...GENERATION.named],
  refused: { dtype: "Give the platform a precision, as in nodePlatform({precision: 'fp32'})." },
  fixed: { inversion_type: 'ddim' },
};

/** The value of an option that has a second name in MarkDiffusion, where it is a Python object. */
function eitherName(options: Settings, name: string, alias: string): unknown {
  if (!(alias in options)) return options[name];
  if (name in options)
    throw new InputError(`DiffusionConfig got both ${name} and ${alias}. Keep one of them.`);
  if (typeof options[alias] === 'string') return options[alias];
  throw new InputError(`DiffusionConfig takes a name as ${alias}. Give the name of a ${name}.`);
}

const modelKeyOf = ({ model, vae }: Pick<SessionSettings, 'model' | 'vae'>): string =>
  JSON.stringify([model, vae]);

/** The model and its settings. Watermarks and pipelines that share one share their work and their loaded networks too. */
export class DiffusionConfig {
  readonly platform: Platform;
  readonly store: StageStore;
  /** Without one, pipelines use 0, and each single picture gets a new one. */
  readonly seed?: number;
  readonly #base: Settings;
  readonly #generation: Partial<GenerationSettings>;
  readonly #detection: Settings;
  readonly #models = new Map<string, AnyModel>();
  readonly #pool = new KeptNetworks();

  constructor(options: DiffusionOptions);
  constructor(
    ...given: Arguments<[...Positions, number, number, 'ddim', number], DiffusionOptions>
  );
  constructor(...given: unknown[]) {
    const named = readArguments('DiffusionConfig', given, SIGNATURE);
    const { platform, vae, store, networks, num_inversion_steps } =
      named as Partial<DiffusionOptions>;
    if (!platform?.runtime)
      throw new InputError(
        'DiffusionConfig needs a platform. Pass nodePlatform() or await browserPlatform(…).',
      );
    const { seed, generation } = generationOf('DiffusionConfig', [
      {
        ...Object.fromEntries(GENERATION.named.map((name) => [name, named[name]])),
        sampler: eitherName(named, 'sampler', 'scheduler'),
      },
    ]);
    this.platform = platform;
    this.store = store ?? memoryStore();
    this.seed = seed;
    this.#base = { model: eitherName(named, 'model', 'pipe'), vae, seed, networks };
    this.#generation = generation;
    this.#detection =
      num_inversion_steps === undefined ? {} : { num_inference_steps: num_inversion_steps };
  }

  /** These settings, under the given fields. */
  #under({ generation, detection, ...given }: Settings): Settings {
    return {
      ...this.#base,
      ...given,
      generation: { ...this.#generation, ...(generation as Settings | undefined) },
      detection: { ...this.#detection, ...(detection as Settings | undefined) },
    };
  }

  /** Plans an experiment with these settings under the given fields. */
  async plan(
    fields: Settings & { generation?: Partial<GenerationSettings> },
    options: Pick<PlanOptions, 'givenPictures' | 'helpers'> = {},
  ): Promise<Plan> {
    const experiment = parseExperiment({ version: EXPERIMENT_VERSION, ...this.#under(fields) });
    const modelKey = modelKeyOf(experiment);
    const plan = await planExperiment(experiment, this.platform, {
      model: this.#models.get(modelKey),
      cache: this.store,
      ...options,
    });
    if (plan.model) this.#models.set(modelKey, plan.model);
    return plan;
  }

  /** Runs `work` on a {@link plan}. The networks that it loads through `pool` stay loaded for the next call. */
  withPlan<T>(
    fields: Settings,
    options: Pick<PlanOptions, 'givenPictures'>,
    work: (plan: Plan, pool: NetworkPool) => Promise<T>,
  ): Promise<T> {
    const sources = (fields.networks ?? this.#base.networks) as DiffusionOptions['networks'];
    return withKeptHelpers(this.#pool, this.platform, sources, async (helpers) =>
      work(await this.plan(fields, { ...options, helpers }), this.#pool),
    );
  }

  /** @internal Throws if a watermark does not suit the model and these settings. It loads no network. */
  async check(watermark: WatermarkSpec): Promise<void> {
    await this.#checkSession(watermark, {});
  }

  async #checkSession(watermark: WatermarkSpec, fields: Settings): Promise<CheckedSession> {
    const settings = parseSessionSettings(this.#under(fields), watermark);
    const modelKey = modelKeyOf(settings);
    const options = { model: this.#models.get(modelKey), cache: this.store };
    const checked = await checkSession(settings, this.platform, options);
    if (checked.model) this.#models.set(modelKey, checked.model);
    return checked;
  }

  /** @internal Runs `work` on single pictures, with these settings under the given fields. Its networks stay loaded for the next call. */
  async withSession<T>(
    watermark: WatermarkSpec,
    fields: Settings,
    work: (session: WatermarkSession) => Promise<T>,
  ): Promise<T> {
    const checked = await this.#checkSession(watermark, fields);
    const options = { store: this.store, pool: this.#pool };
    const session = await WatermarkSession.open(checked, this.platform, options);
    return work(session).finally(() => session.close());
  }

  /** Frees the loaded networks. Stored work is kept, and a later call loads them again. */
  close(): Promise<void> {
    return this.#pool.release();
  }
}
