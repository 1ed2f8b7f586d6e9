import type { Studio } from '../../attacks/attack.ts';
import { InputError } from '../../core/errors.ts';
import { hashOf } from '../../core/hash.ts';
import { LIMITS } from '../../core/limits.ts';
import { posterOf } from '../../core/media.ts';
import { range } from '../../core/numbers.ts';
import { DEFAULT_MODEL } from '../../diffusion/catalogue.ts';
import type { Tick } from '../../diffusion/loop.ts';
import { mediaKindOf } from '../../diffusion/model.ts';
import { Networks } from '../../diffusion/networks.ts';
import { openModel } from '../../diffusion/open-model.ts';
import type { WatermarkSpec } from '../../watermarks/spec.ts';
import type { Watermark } from '../../watermarks/watermark.ts';
import { detectionSchema } from '../experiment.ts';
import type { Marking } from './latent-scheme.ts';
import { complete, type Plan } from '../plan.ts';
import { extraSeed } from './seeds.ts';
import { type Picture, Stages } from './stage-cache.ts';

const GOLDEN_RATIO = (1 + Math.sqrt(5)) / 2;

type Stage = Awaited<ReturnType<Studio['stage']>>;

/** Gives attacks the models and the pictures that they need. */
export class Studios {
  readonly #plan: Plan;
  readonly #marking: Marking;
  readonly #others = new Map<string, Stage>();
  /** The patterns last used; each is 3 MB at 512×512. */
  readonly #patterns = new Map<string, Float32Array>();
  readonly #promptsHash: string;

  constructor(plan: Plan, marking: Marking) {
    this.#plan = plan;
    this.#marking = marking;
    this.#promptsHash = hashOf(plan.dataset.prompts);
  }

  async #stage(name?: string): Promise<Stage> {
    const { model, experiment, tools } = this.#plan;
    const { networks } = this.#marking.stages;
    if (name === undefined && mediaKindOf(model) === 'image')
      return { networks, generation: experiment.generation, inversion: experiment.detection };
    const wanted = name ?? DEFAULT_MODEL;
    if (!this.#others.has(wanted)) {
      const other = await tools.once(`model ${wanted}`, () => openModel(wanted, tools.platform));
      if (mediaKindOf(other) === 'video')
        throw new InputError(`${wanted} makes video. Name an image model.`);
      const { generation, detection } = complete(
        { ...experiment, generation: {}, detection: detectionSchema.parse({}) },
        other,
      );
      this.#others.set(wanted, {
        networks: new Networks(other, networks.runtime, generation),
        generation,
        inversion: detection,
      });
    }
    return this.#others.get(wanted) as Stage;
  }

  /** From pictures that no sample has, so every shard finds the same pattern. */
  async #pattern(
    watermark: Watermark,
    identity: unknown,
    count: number,
    paired: boolean,
    asking: number,
    tick?: Tick,
  ): Promise<Float32Array> {
    const { experiment, dataset } = this.#plan;
    const key = Stages.key('pattern', [identity, count, paired]);
    const average = async (): Promise<Float32Array> => {
      const total = new Float32Array(
        3 * experiment.generation.width * experiment.generation.height,
      );
      // Workers start far apart and find each other's pictures. Whole numbers add up alike in any order.
      const start = Math.floor(((asking * GOLDEN_RATIO) % 1) * count);
      for (const sample of range(count).map((index) => (start + index) % count)) {
        for (const sign of [1, -1]) {
          const seed = extraSeed(
            { seed: experiment.seed, sample },
            sign > 0 || paired ? 'averagedMarked' : 'averagedUnmarked',
          );
          const drawing = {
            prompt: dataset.prompts[sample % dataset.prompts.length],
            seed,
            tick: () => tick?.(0),
          };
          const { picture } = await this.#marking.generate(
            sign > 0 ? watermark : undefined,
            drawing,
          );
          const { data } = posterOf(await picture.media());
          for (let i = 0; i < total.length; i++) total[i] += sign * data[i];
        }
      }
      return total.map((value) => value / count);
    };
    const pattern =
      this.#patterns.get(key) ?? (await this.#marking.stages.vector(key, average, true));
    if (this.#patterns.size > LIMITS.watermarks) this.#patterns.clear();
    this.#patterns.set(key, pattern);
    return pattern;
  }

  /** `mark` is the watermark under test, with this sample's unmarked picture. */
  open(
    sample: number,
    tick?: Tick,
    mark?: { watermark: Watermark; spec: WatermarkSpec; unmarked: Picture },
  ): Studio & { identity: unknown } {
    const { model, experiment, dataset, tools } = this.#plan;
    const otherPrompt = dataset.prompts[(sample + 1) % dataset.prompts.length];
    const { num_inference_steps, refinement_steps } = experiment.detection;
    const setting = [model.identity, experiment.generation];
    const learned = mark && [
      setting,
      experiment.seed,
      this.#promptsHash,
      { ...mark.spec, label: '' },
    ];
    return {
      ...{ otherPrompt, tools, tick },
      identity: [setting, num_inference_steps, refinement_steps, otherPrompt, learned],
      stage: (name) => this.#stage(name),
      unmarked: mark && (async () => posterOf(await mark.unmarked.media())),
      pattern:
        mark &&
        ((count, paired) => this.#pattern(mark.watermark, learned, count, paired, sample, tick)),
    };
  }

  async release(): Promise<void> {
    for (const { networks } of this.#others.values()) await networks.release();
  }
}
