import { parseChain } from '../attacks/chain.ts';
import { fromPlanes, type RgbImage } from '../core/image.ts';
import { posterOf } from '../core/media.ts';
import type { Platform } from '../core/platform.ts';
import { cosine } from '../core/tensor.ts';
import { inversionPasses } from '../diffusion/invert.ts';
import { samplingPasses, stepAt } from '../diffusion/sample.ts';
import type { Evaluator } from '../evaluation/pipeline/evaluator.ts';
import type { Picture } from '../evaluation/pipeline/stage-cache.ts';
import { tiledPanel } from '../watermarks/panels.ts';
import type { Detection, EmbedContext, Panel } from '../watermarks/watermark.ts';

/** Latents are drawn from −3 to 3 wherever they are shown. */
const LATENT_LIMIT = 3;
const MOST_FRAMES = 20;

export interface Inspection {
  key: Panel[];
  /** The latent that carries the mark, and the pattern that it holds. */
  noise: Panel;
  embedded: Panel[];
  /** Set if the mark goes in before this step, counted from 1, and not at the start. */
  markedAt?: number;
  /** The latent after a step, and the picture that the model then expects. */
  frames: { step: number; latent: Panel; expected: Blob }[];
  picture: Blob;
}

export interface Probe {
  picture: Blob;
  noise: Panel;
  recovered: Panel[];
  /** Between the recovered latent and the marked one. */
  correlation: number;
  detection: Detection;
}

type Report = (share: number) => Promise<void>;

/** Shows one marked picture from the inside. Its evaluator must have no store, so that every step is run. */
export class Inspector {
  readonly #evaluator: Evaluator;
  readonly #platform: Platform;
  #made!: { picture: Picture; noise: Float32Array; context: EmbedContext };

  constructor(evaluator: Evaluator, platform: Platform) {
    this.#evaluator = evaluator;
    this.#platform = platform;
  }

  async #blob(image: RgbImage, exact = true): Promise<Blob> {
    const { codecs } = this.#platform;
    const bytes = await (exact ? codecs.encodePng(image) : codecs.encodeJpeg(image, 85));
    return new Blob([bytes.slice()], { type: exact ? 'image/png' : 'image/jpeg' });
  }

  #panel(title: string, latent: Float32Array): Panel {
    return tiledPanel(title, latent, this.#evaluator.stages.networks.latentShape, LATENT_LIMIT);
  }

  async generate(report: Report): Promise<Inspection> {
    const {
      plan,
      marking,
      stages,
      watermarks: [watermark],
    } = this.#evaluator;
    const { generation, seed } = plan.experiment;
    const [count, frames] = [generation.num_inference_steps, [] as Inspection['frames']];
    const total = samplingPasses(plan.model, generation) * (watermark.describer ? 2 : 1);
    let [done, marked]: [number, Float32Array?] = [0];
    const midway = watermark.midway && {
      ...watermark.midway,
      write: (latent: Float32Array) => (marked = watermark.midway?.write(latent) ?? latent),
    };
    const made = await marking.generate(
      { ...watermark, midway },
      {
        prompt: plan.dataset.prompts[0],
        seed: { seed, sample: 0 },
        tick: (passes) => report((done += passes) / total),
        preview: async (clean, latent, index) => {
          if ((count - 1 - index) % Math.ceil(count / MOST_FRAMES) !== 0) return;
          const expected = fromPlanes(
            await stages.networks.decode(clean),
            generation.width,
            generation.height,
          );
          frames.push({
            step: index + 1,
            latent: this.#panel('Latent', latent),
            expected: await this.#blob(expected, false),
          });
        },
      },
    );
    const { noise, context, picture } = (this.#made = { ...made, noise: marked ?? made.noise });
    return {
      key: watermark.show?.(undefined, context) ?? [],
      noise: this.#panel(midway ? 'Marked latent' : 'Marked noise', noise),
      embedded: watermark.show?.(noise, context) ?? [],
      markedAt: midway && stepAt(midway.share, count) + 1,
      frames,
      picture: await this.#blob(posterOf(await picture.media())),
    };
  }

  /** Attacks the picture, and looks for the mark in it. */
  async probe(chain: unknown, report: Report): Promise<Probe> {
    const {
      plan,
      marking,
      watermarks: [watermark],
    } = this.#evaluator;
    const { picture, noise, context } = this.#made;
    const suspect = this.#evaluator.attack(
      picture,
      { chain: parseChain(chain) },
      { seed: context.seed, tick: () => report(0) },
    );
    const image = posterOf(await suspect.media());
    const total = inversionPasses({ ...plan.experiment.detection, until: watermark.midway?.share });
    let done = 0;
    const [reading] = await marking.read(
      [[watermark, { ...suspect, media: () => Promise.resolve(image) }]],
      (passes) => report((done += passes) / total),
    );
    return {
      picture: await this.#blob(image),
      noise: this.#panel(watermark.midway ? 'Recovered latent' : 'Recovered noise', reading.latent),
      recovered: watermark.show?.(reading.latent, { ...context, ...reading.context }) ?? [],
      correlation: cosine(reading.latent, noise),
      detection: reading.detection,
    };
  }
}
