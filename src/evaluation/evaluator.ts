import { InputError } from '../core/errors.ts';
import type { Platform, StageStore } from '../core/platform.ts';
import type { SampleSeed } from '../core/random/random.ts';
import { VERSION } from '../core/version.ts';
import type { Tick } from '../diffusion/loop.ts';
import { Networks } from '../diffusion/networks.ts';
import { metrics } from '../metrics/registry.ts';
import type { WatermarkSpec } from '../watermarks/spec.ts';
import type { Watermark } from '../watermarks/watermark.ts';
import { conditionsOf } from './experiment.ts';
import { Marking } from './marking.ts';
import type { Plan } from './plan.ts';
import type { Environment, QualityRecord, SampleRecord, ScoreRecord } from './records.ts';
import { attacked, type Picture, Stages } from './stages.ts';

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
    const [prompt, seed] = [dataset.prompts[sample], { seed: experiment.seed, sample }];
    const pictures: Picture[] = [];
    for (const watermark of [undefined, ...this.watermarks]) {
      const { picture } = await this.marking.generate(watermark, {
        prompt,
        seed,
        tick,
        draft: pictures.at(0),
      });
      onPicture?.(pictures.length, picture.key);
      pictures.push(picture);
    }
    return {
      sample,
      prompt,
      pictures: pictures.map(({ key }) => key),
      scores: await this.#score(pictures, seed, tick),
      quality: await this.#measure(pictures),
    };
  }

  async #score(
    [unmarked, ...marked]: Picture[],
    seed: SampleSeed,
    tick?: Tick,
  ): Promise<ScoreRecord[]> {
    const { experiment } = this.plan;
    const trials = this.watermarks.flatMap((watermark, index) =>
      conditionsOf(experiment).flatMap(([attack, chain]) =>
        [true, false].map((isMarked) => ({
          row: { watermark: experiment.watermarks[index].label, attack, marked: isMarked },
          watermark,
          picture: attacked(
            isMarked ? marked[index] : unmarked,
            isMarked || experiment.detection.attack_negatives ? chain : [],
            seed,
            this.#platform,
          ),
        })),
      ),
    );
    const readings = await this.marking.read(
      trials.map(({ watermark, picture }) => [watermark, picture]),
      tick,
    );
    return trials.map(({ row, watermark: { identification } }, index) => {
      // A message can give its key away, so records keep only whether it came out right.
      const { message: _message, ...detection } = readings[index].detection;
      if (!row.marked || !identification) return { ...row, detection };
      return {
        ...row,
        detection: {
          ...detection,
          identified: identification.isRight(readings[index].detection, seed),
          choices: identification.choices,
        },
      };
    });
  }

  async #measure([unmarked, ...marked]: Picture[]): Promise<QualityRecord[]> {
    const { experiment } = this.plan;
    const records: QualityRecord[] = [];
    for (const [index, { label: watermark }] of experiment.watermarks.entries()) {
      for (const metric of experiment.metrics) {
        const record: QualityRecord = { watermark, metric, marked: null, unmarked: null };
        try {
          record.marked = await this.stages.measure(metrics.get(metric), marked[index], unmarked);
        } catch (error) {
          if (!(error instanceof InputError)) throw error;
          record.reason = error.message;
        }
        records.push(record);
      }
    }
    return records;
  }

  close(): Promise<void> {
    return this.stages.networks.release();
  }
}
