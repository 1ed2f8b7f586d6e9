import type { Platform, StageStore } from '../../core/host/platform.ts';
import type { OnProgress } from '../../core/progress.ts';
import type { Settings } from '../../core/settings/method.ts';
import type { AnyModel, Model } from '../../diffusion/model.ts';
import type { Networks } from '../../diffusion/networks.ts';
import { isPluginModel } from '../../diffusion/plugin-model.ts';
import type { Size } from '../../diffusion/settings.ts';
import { type Experiment, parseExperiment } from '../../evaluation/experiment/experiment.ts';
import { planExperiment } from '../../evaluation/experiment/planner.ts';
import { takeNetworks } from '../../evaluation/pipeline/model-networks.ts';
import { openPipeline, type Pipeline } from '../../evaluation/pipeline/pipeline.ts';
import { openKnownMarks } from '../../evaluation/session/known-marks.ts';
import { checkSession, parseSessionSettings } from '../../evaluation/session/session-settings.ts';
import { type Detector, WatermarkSession } from '../../evaluation/session/session.ts';
import type { TrustMarkVariant } from '../../networks/helpers/catalogue.ts';
import { HelperNetworks } from '../../networks/helpers/helper-networks.ts';
import { KeptNetworks } from '../../networks/network-pool.ts';
import { parseWatermark } from '../../watermarks/spec.ts';

/** Opens a worker's pipelines and sessions, one at a time. The model stays loaded from each to the next. */
export class LoadedModel {
  networks?: Networks;
  readonly #platform: Platform;
  readonly #pool = new KeptNetworks();
  /** Frees what the last pipeline or session loaded, but for the model. */
  #releaseHelpers?: () => Promise<void>;

  constructor(platform: Platform) {
    this.#platform = platform;
  }

  async networksFor(model: Model, size: Size): Promise<Networks> {
    const runtime = await this.#platform.runtime();
    if (this.networks) await this.#pool.giveBack(this.networks);
    this.networks = await takeNetworks(this.#pool, 'model', model, runtime, size);
    return this.networks;
  }

  async #networksOf(model: AnyModel | undefined, size: Size): Promise<Networks | undefined> {
    return model && !isPluginModel(model) ? this.networksFor(model, size) : undefined;
  }

  /** The model of these settings, if it is the one that is loaded. */
  #loadedModel({ model, vae }: Pick<Experiment, 'model' | 'vae'>): Model | undefined {
    const loaded = this.networks?.model;
    return loaded?.name === model && loaded.vae === vae ? loaded : undefined;
  }

  async openPipeline(
    given: unknown,
    store: StageStore,
    onFit: OnProgress,
    givenPictures = false,
  ): Promise<Pipeline> {
    const experiment = parseExperiment(given);
    const model = this.#loadedModel(experiment);
    await this.#releaseHelpers?.();
    const [plan] = await Promise.all([
      planExperiment(experiment, this.#platform, { model, cache: store, givenPictures }),
      this.#platform.runtime(),
    ]);
    const networks = await this.#networksOf(plan.model, plan.experiment.generation);
    const pipeline = await openPipeline(plan, this.#platform, store, { networks, onFit });
    this.#releaseHelpers = () => pipeline.releaseHelpers();
    return pipeline;
  }

  async openKnownMarks(variants: readonly TrustMarkVariant[]): Promise<Detector> {
    await this.#releaseHelpers?.();
    const detector = await openKnownMarks(variants, new HelperNetworks(this.#platform));
    this.#releaseHelpers = () => detector.close();
    return detector;
  }

  /** `given` has a `watermark`, and any other settings of a session. */
  async openSession(given: Settings, onFit: OnProgress): Promise<WatermarkSession> {
    const { watermark, ...others } = given;
    const settings = parseSessionSettings(others, parseWatermark(watermark, 'session.watermark'));
    const model = this.#loadedModel(settings);
    await this.#releaseHelpers?.();
    const [checked] = await Promise.all([
      checkSession(settings, this.#platform, { model }),
      this.#platform.runtime(),
    ]);
    const networks = await this.#networksOf(checked.model, checked.settings.generation);
    const session = await WatermarkSession.open(checked, this.#platform, { networks, onFit });
    this.#releaseHelpers = () => session.close();
    return session;
  }
}
