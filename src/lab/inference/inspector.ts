import { parseChain } from '../../attacks/chain.ts';
import type { Platform } from '../../core/host/platform.ts';
import { cosine } from '../../core/math/tensor.ts';
import { fromPlanes, type RgbImage } from '../../core/media/image.ts';
import { posterOf } from '../../core/media/media.ts';
import { inversionPasses } from '../../diffusion/invert.ts';
import { samplingPasses, stepAt } from '../../diffusion/sample.ts';
import type { LatentScheme, MarkedDrawing } from '../../evaluation/pipeline/latent-scheme.ts';
import type { Pipeline } from '../../evaluation/pipeline/pipeline.ts';
import { tickFor } from '../../evaluation/session/session.ts';
import { tiledPanel } from '../../watermarks/latent/panels.ts';
import type { Detection, Panel } from '../../watermarks/watermark.ts';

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
  /** The correlation between the recovered latent and the marked one. */
  correlation: number;
  detection: Detection;
}

type Report = (share: number) => Promise<void>;

/** Shows one marked picture from the inside. Its pipeline must have no store, so that every step is run. */
export class Inspector {
  readonly #pipeline: Pipeline;
  readonly #scheme: LatentScheme;
  readonly #platform: Platform;
  #made!: MarkedDrawing;

  constructor(pipeline: Pipeline, platform: Platform) {
    this.#pipeline = pipeline;
    this.#scheme = pipeline.schemes[0] as LatentScheme;
    this.#platform = platform;
  }

  async #blob(image: RgbImage, exact = true): Promise<Blob> {
    const { codecs } = this.#platform;
    const bytes = await (exact ? codecs.encodePng(image) : codecs.encodeJpeg(image, 85));
    return new Blob([bytes.slice()], { type: exact ? 'image/png' : 'image/jpeg' });
  }

  #panel(title: string, latent: Float32Array): Panel {
    return tiledPanel(title, latent, this.#scheme.generator.networks.latentShape, LATENT_LIMIT);
  }

  async generate(report: Report): Promise<Inspection> {
    const { watermark, generator } = this.#scheme;
    const { model, generation } = generator.modelContext;
    const count = generation.num_inference_steps;
    const frames = [] as Inspection['frames'];
    const total = samplingPasses(model, generation) * (watermark.describer ? 2 : 1);
    let marked: Float32Array | undefined;
    const latentHook = watermark.latentHook && {
      ...watermark.latentHook,
      write: (latent: Float32Array) => (marked = watermark.latentHook?.write(latent) ?? latent),
    };
    const made = await this.#scheme.draw(this.#pipeline.source.sample(0, tickFor(total, report)), {
      latentHook,
      preview: async (clean, latent, index) => {
        if ((count - 1 - index) % Math.ceil(count / MOST_FRAMES) !== 0) return;
        const expected = fromPlanes(
          await generator.networks.decode(clean),
          generation.width,
          generation.height,
        );
        frames.push({
          step: index + 1,
          latent: this.#panel('Latent', latent),
          expected: await this.#blob(expected, false),
        });
      },
    });
    const { noise, context, picture } = (this.#made = { ...made, noise: marked ?? made.noise });
    return {
      key: watermark.show?.(undefined, context) ?? [],
      noise: this.#panel(latentHook ? 'Marked latent' : 'Marked noise', noise),
      embedded: watermark.show?.(noise, context) ?? [],
      markedAt: latentHook && stepAt(latentHook.share, count) + 1,
      frames,
      picture: await this.#blob(posterOf(await picture.media())),
    };
  }

  /** Attacks the picture, and looks for the mark in it. */
  async probe(chain: unknown, report: Report): Promise<Probe> {
    const { source, attacks } = this.#pipeline;
    const { watermark, generator, until } = this.#scheme;
    const { picture, noise, context } = this.#made;
    const sample = source.sample(0, () => report(0));
    const suspect = attacks.attack(picture, { chain: parseChain(chain) }, sample);
    const image = posterOf(await suspect.media());
    const tick = tickFor(inversionPasses({ ...generator.modelContext.inversion, until }), report);
    const [reading] = await this.#scheme.read([suspect], { tick });
    return {
      picture: await this.#blob(image),
      noise: this.#panel(
        watermark.latentHook ? 'Recovered latent' : 'Recovered noise',
        reading.latent,
      ),
      recovered: watermark.show?.(reading.latent, { ...context, ...reading.context }) ?? [],
      correlation: cosine(reading.latent, noise),
      detection: reading.detection,
    };
  }
}
