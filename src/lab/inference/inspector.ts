import type { Platform } from '../../core/host/platform.ts';
import { posterOf } from '../../core/media/media.ts';
import { type OnProgress, tickFor } from '../../core/progress.ts';
import { stepAt } from '../../diffusion/sample.ts';
import type { Picture } from '../../evaluation/pipeline/picture.ts';
import type { Pipeline } from '../../evaluation/pipeline/pipeline.ts';
import type { LatentAccess } from '../../evaluation/pipeline/scheme.ts';
import { memoryStore } from '../../evaluation/pipeline/stores.ts';
import { psnr } from '../../metrics/psnr.ts';
import { watermarkMethod } from '../../watermarks/methods.ts';
import { amplifiedDifference } from './difference.ts';
import { blobOf, latentPanel } from './displays.ts';
import {
  InspectedPicture,
  type Marking,
  openPhotograph,
  type SamplingFrame,
} from './inspected-picture.ts';
import type { InspectRequest, Mechanism } from './inspection.ts';

const MOST_FRAMES = 20;

/** What was seen while a marked picture was drawn. */
interface Watched {
  frames: SamplingFrame[];
  latent?: Float32Array;
}

/** What inspections share, so that a change computes again only what depends on it. */
export class InspectionMemory {
  readonly store = memoryStore();
  /** By the key of the picture, since a stored one is not drawn again. */
  readonly watched = new Map<string, Watched>();
  inspections = 0;
}

/** Shows one marked picture from the inside. Its pipeline must use the store of `memory`. */
export class Inspector {
  readonly #pipeline: Pipeline;
  readonly #platform: Platform;
  readonly #memory: InspectionMemory;

  constructor(pipeline: Pipeline, platform: Platform, memory: InspectionMemory) {
    this.#pipeline = pipeline;
    this.#platform = platform;
    this.#memory = memory;
  }

  async #draw(
    latents: LatentAccess,
    report: OnProgress,
  ): Promise<{ unmarked: Picture; marking: Marking; mechanism: Mechanism }> {
    const { watermark, generator } = latents;
    const { generation } = generator.modelContext;
    const count = generation.num_inference_steps;
    const sample = this.#pipeline.source.sample(
      0,
      tickFor(2 * generator.runner.stepsToGenerate(generation), report),
    );
    const seen: Watched = { frames: [] };
    const latentHook = watermark.latentHook && {
      ...watermark.latentHook,
      write(latent: Float32Array): Float32Array {
        seen.latent = watermark.latentHook?.write(latent) ?? latent;
        return seen.latent;
      },
    };
    const preview = (clean: Float32Array, latent: Float32Array, index: number): void => {
      if ((count - 1 - index) % Math.ceil(count / MOST_FRAMES) !== 0) return;
      const panel = latentPanel(latents, 'Latent', latent);
      seen.frames.push({ step: index + 1, latent: panel, clean: clean.slice() });
    };
    const unmarked = await sample.unmarked();
    const drawn = await latents.draw(sample, { latentHook, preview });
    const { watched } = this.#memory;
    const { frames, latent: noise = drawn.noise } = watched.get(drawn.picture.key) ?? seen;
    watched.set(drawn.picture.key, { frames, latent: noise });
    const drawing = { latents, noise, context: drawn.context, frames };
    const mechanism = {
      key: watermark.show?.(undefined, drawn.context) ?? [],
      noise: latentPanel(latents, latentHook ? 'Marked latent' : 'Marked noise', noise),
      embedded: watermark.show?.(noise, drawn.context) ?? [],
      markedAt: latentHook && stepAt(latentHook.share, count) + 1,
      frames: frames.map(({ step, latent }) => ({ step, latent })),
    };
    return { unmarked, marking: { picture: drawn.picture, drawing }, mechanism };
  }

  async #markPhotograph(
    name: string,
    report: OnProgress,
  ): Promise<{ unmarked: Picture; marking: Marking; bits?: string }> {
    const { source, schemes } = this.#pipeline;
    const [scheme] = schemes;
    const unmarked = await openPhotograph(name, this.#platform);
    const sample = source.sample(0, tickFor(1, report));
    const picture = await scheme.mark({ ...sample, unmarked: () => Promise.resolve(unmarked) });
    const bits =
      scheme.messageFor?.(sample.seed) ??
      watermarkMethod(scheme.spec.algorithm_name).bitsOf?.(scheme.spec);
    return { unmarked, marking: { picture, photograph: name }, bits };
  }

  async generate(
    report: OnProgress,
    { photograph = '' }: InspectRequest = {},
  ): Promise<InspectedPicture> {
    const [{ latents }] = this.#pipeline.schemes;
    const { unmarked, marking, ...details } = latents
      ? await this.#draw(latents, report)
      : await this.#markPhotograph(photograph, report);
    const before = posterOf(await unmarked.media());
    const after = posterOf(await marking.picture.media());
    const { image, gain } = amplifiedDifference(after, before);
    const inspection = {
      ...details,
      unmarked: await blobOf(before, this.#platform),
      picture: await blobOf(after, this.#platform),
      difference: await blobOf(image, this.#platform),
      gain,
      psnr: await psnr.measure(after, before, this.#pipeline.plan.helpers),
    };
    return new InspectedPicture(inspection, marking, this.#pipeline, this.#platform);
  }
}
