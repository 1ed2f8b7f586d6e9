import { someStep } from '../../attacks/chain.ts';
import { at } from '../../core/errors.ts';
import { hashBytes } from '../../core/hash.ts';
import { LIMITS } from '../../core/limits.ts';
import type { Media } from '../../core/media.ts';
import { range } from '../../core/numbers.ts';
import type { Platform, StageStore } from '../../core/platform.ts';
import { inTurn, lazy } from '../../core/queue.ts';
import { VERSION } from '../../core/version.ts';
import type { Tick } from '../../diffusion/loop.ts';
import { Networks } from '../../diffusion/networks.ts';
import type { WatermarkSpec } from '../../watermarks/spec.ts';
import type { Watermark } from '../../watermarks/watermark.ts';
import { type Drawing, Marking } from './latent-scheme.ts';
import type { Condition, Plan } from '../plan.ts';
import { QualityEvaluator } from './quality-evaluator.ts';
import type { Environment, SampleRecord, ScoreRecord } from '../records.ts';
import { extraSeed } from './seeds.ts';
import { type Picture, Stages } from './stage-cache.ts';
import { Studios } from './attack-runner.ts';
import { measureTrial, type Trial } from './measure-sample.ts';

export interface SampleHooks {
  /** Counts every pass of the plan, whether computed or spared by the store. */
  tick?: Tick;
  /** A picture is in the store. Column 0 is the unmarked one. */
  onPicture?: (column: number, key: string) => void;
}

export interface OpenOptions {
  /** Networks to use again. Without them the evaluator loads its own. */
  networks?: Networks;
  /** Follows the fitting of a key to the model. It may wait, or throw to cancel. */
  onFit?: (share: number, label: string) => void | Promise<void>;
}

/** Evaluates a plan one sample at a time. Samples are independent, so any order gives the same records. */
export class Evaluator {
  readonly plan: Plan;
  readonly stages: Stages;
  readonly marking: Marking;
  readonly environment: Environment;
  /** The plan's watermarks and their keys, with what they have learned from the model. */
  readonly watermarks: Watermark[] = [];
  readonly specs: WatermarkSpec[] = [];
  readonly #platform: Platform;
  readonly #studios: Studios;
  readonly #assessor: QualityEvaluator;

  private constructor(plan: Plan, platform: Platform, stages: Stages) {
    const { model, experiment } = plan;
    const { backend, description } = stages.networks.runtime;
    this.plan = plan;
    this.stages = stages;
    this.marking = new Marking(stages, {
      platform,
      model,
      generation: experiment.generation,
      inversion: experiment.detection,
    });
    this.#platform = platform;
    this.#studios = new Studios(plan, this.marking);
    this.#assessor = new QualityEvaluator(stages, plan.tools);
    this.environment = {
      tidemark: VERSION,
      host: platform.host,
      backend,
      runtime: description,
      model_identity: model.identity,
    };
  }

  static async open(
    plan: Plan,
    platform: Platform,
    store: StageStore,
    options: OpenOptions = {},
  ): Promise<Evaluator> {
    const networks =
      options.networks ??
      new Networks(plan.model, await platform.runtime(), plan.experiment.generation);
    const evaluator = new Evaluator(plan, platform, new Stages(networks, platform, store));
    for (const [index, given] of plan.experiment.watermarks.entries()) {
      const spec = await evaluator.marking.fit(
        given,
        (share) => options.onFit?.(share, given.label),
        store,
      );
      evaluator.specs.push(spec);
      evaluator.watermarks.push(
        spec === given ? plan.watermarks[index] : await evaluator.marking.create(spec),
      );
    }
    networks.expectedPrompts = plan.dataset.prompts;
    return evaluator;
  }

  async evaluate(sample: number, { tick, onPicture }: SampleHooks = {}): Promise<SampleRecord> {
    const { experiment, dataset } = this.plan;
    const { detection } = experiment;
    const [prompt, seed] = [dataset.prompts[sample], { seed: experiment.seed, sample }];
    const pictures = await this.#draw({ prompt, seed, tick }, onPicture);
    const [unmarked, ...marked] = pictures;
    const trial: Trial = { seed, tick, unmarked, photo: lazy(() => this.#photo(sample)) };
    const record: SampleRecord = {
      sample,
      prompt,
      pictures: pictures.map(({ key }) => key),
      scores: [],
      quality: [],
    };
    if (detection.enabled)
      record.scores = await this.#score(
        trial,
        detection.negatives === 'natural' ? await trial.photo() : unmarked,
        marked,
      );
    for (const index of range(detection.enabled ? detection.calibration_negatives : 0)) {
      const other = extraSeed(seed, 'calibration', index);
      const { picture } = await this.marking.generate(undefined, { prompt, seed: other, tick });
      (record.calibration ??= []).push(...(await this.#score({ ...trial, seed: other }, picture)));
    }
    return {
      ...record,
      quality: await this.stages.networks.stopwatch.time('metrics', () =>
        measureTrial(trial, pictures, {
          plan: this.plan,
          kernels: this.#platform.kernels,
          assessor: this.#assessor,
          draw: (drawing) => this.#draw(drawing),
          attack: this.attack.bind(this),
        }),
      ),
    };
  }

  /** The unmarked picture, then one for each watermark. */
  async #draw(drawing: Drawing, onPicture?: SampleHooks['onPicture']): Promise<Picture[]> {
    const pictures: Picture[] = [];
    for (const watermark of [undefined, ...this.watermarks]) {
      const { picture } = await this.marking.generate(watermark, {
        ...drawing,
        draft: pictures.at(0),
      });
      onPicture?.(pictures.length, picture.key);
      pictures.push(picture);
    }
    return pictures;
  }

  async #photo(sample: number): Promise<Picture> {
    const bytes = (await this.plan.dataset.reference?.(sample)) as Uint8Array;
    const decode = (): Promise<Media> =>
      at(`reference image ${sample + 1}`, () => this.#platform.codecs.decode(bytes));
    return { key: hashBytes(bytes), media: lazy(decode) };
  }

  /** `picture` under a condition. An attack that learns needs the trial's unmarked picture, and its watermark's `index`. */
  attack(
    picture: Picture,
    condition: Omit<Condition, 'label'>,
    { seed, tick, unmarked }: Pick<Trial, 'seed'> & Partial<Trial>,
    index = -1,
  ): Picture {
    const mark =
      someStep(condition.chain, 'learns') && unmarked && index in this.watermarks
        ? { watermark: this.watermarks[index], spec: this.specs[index], unmarked }
        : undefined;
    return this.stages.attack(
      picture,
      condition,
      seed,
      this.#studios.open(seed.sample % LIMITS.samples, tick, mark),
    );
  }

  /** Scores the negative under every watermark and condition, and the marked pictures if there are any. */
  async #score(trial: Trial, negative: Picture, marked?: Picture[]): Promise<ScoreRecord[]> {
    const { experiment, conditions } = this.plan;
    const cases = this.watermarks.flatMap((watermark, index) =>
      conditions.flatMap((condition) =>
        (marked ? [true, false] : [false]).map((isMarked) => {
          const spared =
            !isMarked &&
            (!experiment.detection.attack_negatives || someStep(condition.chain, 'forges'));
          const [original, applied] = [
            marked && isMarked ? marked[index] : negative,
            spared ? conditions[0] : condition,
          ];
          const row = {
            watermark: experiment.watermarks[index].label,
            attack: condition.label,
            marked: isMarked,
          };
          return {
            row,
            watermark,
            original,
            applied,
            picture: this.attack(original, applied, trial, index),
          };
        }),
      ),
    );
    const readings = await this.marking.read(
      cases.map(({ watermark, picture }) => [watermark, picture]),
      trial.tick,
    );
    return inTurn(
      cases,
      async (
        { row, watermark: { identification }, original, applied: { chain, tool }, picture },
        index,
      ) => {
        // A message can give its key away, so records keep only whether it came out right.
        const { message: _message, ...detection } = readings[index].detection;
        const record: ScoreRecord = {
          ...row,
          detection: { ...detection, ...(tool && { attack_tool: tool }) },
        };
        if (someStep(chain, 'costly')) record.picture = picture.key;
        if (!row.marked || someStep(chain, 'forges')) return record;
        if (identification)
          Object.assign(record.detection, {
            identified: identification.isRight(readings[index].detection, trial.seed),
            choices: identification.choices,
          });
        const costs = experiment.quality.attack_metrics;
        return chain.length > 0 && costs.length > 0
          ? { ...record, cost: await this.#assessor.cost(costs, picture, original) }
          : record;
      },
    );
  }

  /** Frees the networks of metrics and attacks, and leaves those of the model. */
  async releaseTools(): Promise<void> {
    await this.#studios.release();
    await this.plan.tools.release();
  }

  async close(): Promise<void> {
    await this.releaseTools();
    await this.stages.networks.release();
  }
}
