import { proxy, type ProxyMarked } from 'comlink';
import type { PresetName } from '../../attacks/presets.ts';
import { InputError } from '../../core/errors.ts';
import type { Platform } from '../../core/host/platform.ts';
import type { OnProgress } from '../../core/progress.ts';
import { methodsIn, type PluginRecord } from '../../core/settings/plugin.ts';
import { checkInputs } from '../../evaluation/plugin-check/check-inputs.ts';
import { checkPlugin, type MethodFinding } from '../../evaluation/plugin-check/check-plugin.ts';
import { type Experiment, parseExperiment } from '../../evaluation/experiment/experiment.ts';
import { planExperiment } from '../../evaluation/experiment/planner.ts';
import { openPipeline } from '../../evaluation/pipeline/pipeline.ts';
import { type BrowserOptions, browserPlatform } from '../../platform/browser/index.ts';
import { databaseStore } from '../../platform/browser/stage-store.ts';
import { registerPlugin } from '../../plugins/registry.ts';
import { canEmbed } from '../../watermarks/methods.ts';
import { RunHandle } from '../inference/run-handle.ts';
import { TaskRunner } from '../inference/task-runner.ts';
import { describeWatermark, type WatermarkInfo } from '../method-info.ts';
import { openOwnPlugin, type OwnSource } from './open-own-plugin.ts';

/** What goes around the user's methods in their experiment. */
export interface OwnSettings {
  /** A folder. Without one, the plugin's model or else the pocket model draws the pictures. */
  pictures?: string;
  samples: number;
  baselines: string[];
  preset?: PresetName;
}

function needOf(plugin: PluginRecord): string {
  if (methodsIn(plugin, 'ATTACKS').length > 0) return 'An attack needs a watermark to attack';
  if (methodsIn(plugin, 'MODELS').length > 0) return 'A model needs a watermark to carry';
  return 'A metric needs a watermark to measure';
}

function modelOf(plugin: PluginRecord, pictures?: string): string | undefined {
  const names = methodsIn(plugin, 'MODELS').map(({ name }) => name);
  if (names.length > 1)
    throw new InputError(`A run has one model, but MODELS lists ${names.length}. Keep one.`);
  if (names.length > 0 && pictures)
    throw new InputError(`${names[0]} draws pictures. Choose generated pictures.`);
  return names.at(0);
}

function experimentFor(plugin: PluginRecord, settings: OwnSettings): Experiment {
  const { pictures, samples, baselines, preset } = settings;
  const marks = methodsIn(plugin, 'WATERMARKS');
  const drawing = marks.find(({ name }) => !canEmbed({ algorithm_name: name }));
  if (drawing && pictures)
    throw new InputError(
      `${drawing.name} marks a picture while it is drawn. Choose generated pictures.`,
    );
  const attacks = methodsIn(plugin, 'ATTACKS');
  const metrics = methodsIn(plugin, 'METRICS').map(({ name }) => name);
  if (marks.length + baselines.length === 0)
    throw new InputError(`${needOf(plugin)}. Tick one of the baselines.`);
  return parseExperiment({
    version: 1,
    model: modelOf(plugin, pictures),
    ...(pictures && { pictures: { unmarked: pictures } }),
    dataset: { max_samples: samples },
    watermarks: [...marks.map(({ name }) => name), ...baselines],
    attack_presets: preset ? [preset] : [],
    attacks: Object.fromEntries(attacks.map(({ name }) => [name, [{ name }]])),
    metrics: ['PSNR', 'SSIM', ...metrics],
    quality: { attack_metrics: attacks.length > 0 ? ['PSNR'] : undefined },
  });
}

/** Serves one run or one check of a user's plugin, and is then ended. Its registries hold that plugin alone. */
export class OwnWorker {
  readonly #platform: Platform;
  readonly #record: PluginRecord;

  constructor(record: PluginRecord, platform: Platform) {
    this.#record = record;
    this.#platform = platform;
  }

  watermarks(): WatermarkInfo[] {
    const marks = methodsIn(this.#record, 'WATERMARKS');
    if (marks.length === 0)
      throw new InputError('There is no watermark in this file. List one in WATERMARKS.');
    return marks.map(({ name }) => describeWatermark(name));
  }

  check(pictures: string | undefined, report: OnProgress): Promise<MethodFinding[]> {
    const inputs = checkInputs(this.#platform, { pictures });
    return checkPlugin(this.#record, inputs, (share) => report(share));
  }

  async openRun(run: string, settings: OwnSettings): Promise<RunHandle & ProxyMarked> {
    const store = databaseStore(run);
    const experiment = experimentFor(this.#record, settings);
    const plan = await planExperiment(experiment, this.#platform, { cache: store });
    const pipeline = await openPipeline(plan, this.#platform, store);
    return proxy(new RunHandle(pipeline, new TaskRunner()));
  }
}

export async function startOwnWorker(
  source: OwnSource,
  options: BrowserOptions,
): Promise<OwnWorker & ProxyMarked> {
  const platform = await browserPlatform(options);
  const plugin = await openOwnPlugin(source, platform);
  registerPlugin(plugin);
  return proxy(new OwnWorker(plugin.record, platform));
}
