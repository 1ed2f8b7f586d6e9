import { InputError } from '../core/errors.ts';
import type { Platform, StageStore } from '../core/platform.ts';
import { randomFor, type SampleSeed } from '../core/random/random.ts';
import { sizeOf } from '../core/tensor.ts';
import { VERSION } from '../core/version.ts';
import type { Tick } from '../diffusion/loop.ts';
import { Networks } from '../diffusion/networks.ts';
import { metrics } from '../metrics/registry.ts';
import type { Watermark } from '../watermarks/watermark.ts';
import { conditionsOf } from './experiment.ts';
import type { Plan } from './plan.ts';
import type { Environment, QualityRecord, SampleRecord, ScoreRecord } from './records.ts';
import { attacked, type Picture, Stages } from './stages.ts';

export interface SampleHooks {
  /** Counts every pass of the plan, whether computed or spared by the store. */
  tick?: Tick;
  /** A picture is in the store. Column 0 is the unmarked one. */
  onPicture?: (column: number, key: string) => void;
}

/** Evaluates a plan one sample at a time. Samples are independent, so any order gives the same records. */
export class Evaluator {
  readonly plan: Plan;
  readonly stages: Stages;
  readonly environment: Environment;
  readonly #platform: Platform;

  constructor(plan: Plan, platform: Platform, store: StageStore, networks: Networks) {
    const { backend, description } = networks.runtime;
    networks.expectedPrompts = plan.dataset.prompts;
    this.plan = plan;
    this.stages = new Stages(networks, platform, store);
    this.#platform = platform;
    this.environment = {
      tidemark: VERSION,
      host: platform.host,
      backend,
      runtime: description,
      model_identity: plan.model.identity,
    };
  }

  /** An evaluator with networks of its own, which {@link close} releases. */
  static async open(plan: Plan, platform: Platform, store: StageStore): Promise<Evaluator> {
    const networks = new Networks(plan.model, await platform.runtime(), plan.experiment.generation);
    return new Evaluator(plan, platform, store, networks);
  }

  /** A sample's picture. Marked and unmarked pictures start from the same draw of noise. */
  generate(prompt: string, seed: SampleSeed, watermark?: Watermark, tick?: Tick): Promise<Picture> {
    const noise = randomFor(seed, 'noise').normals(sizeOf(this.stages.networks.latentShape));
    const start = watermark?.embed(noise, { random: randomFor(seed, 'embed') }) ?? noise;
    return this.stages.generate(start, prompt, this.plan.experiment.generation, seed, tick);
  }

  async evaluate(sample: number, { tick, onPicture }: SampleHooks = {}): Promise<SampleRecord> {
    const { experiment, dataset, watermarks } = this.plan;
    const [prompt, seed] = [dataset.prompts[sample], { seed: experiment.seed, sample }];
    const pictures: Picture[] = [];
    for (const watermark of [undefined, ...watermarks]) {
      pictures.push(await this.generate(prompt, seed, watermark, tick));
      onPicture?.(pictures.length - 1, pictures[pictures.length - 1].key);
    }
    return {
      sample,
      prompt,
      pictures: pictures.map(({ key }) => key),
      scores: await this.#score(pictures, seed, tick),
      quality: await this.#measure(pictures),
    };
  }

  async #score(pictures: Picture[], seed: SampleSeed, tick?: Tick): Promise<ScoreRecord[]> {
    const { experiment, watermarks } = this.plan;
    const conditions = conditionsOf(experiment);
    const negativeConditions = experiment.detection.attack_negatives
      ? conditions
      : conditions.slice(0, 1);
    const suspects = pictures.flatMap((picture, column) =>
      (column === 0 ? negativeConditions : conditions).map(([, chain]) =>
        attacked(picture, chain, seed, this.#platform),
      ),
    );
    const noises = await this.stages.invert(suspects, experiment.detection, tick);
    const negatives = noises.splice(0, negativeConditions.length);
    return watermarks.flatMap((watermark, index) =>
      conditions.flatMap(([attack], condition) =>
        [noises[index * conditions.length + condition], negatives[condition] ?? negatives[0]].map(
          (noise, side) => ({
            watermark: experiment.watermarks[index].label,
            attack,
            marked: side === 0,
            detection: watermark.detect(noise),
          }),
        ),
      ),
    );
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
