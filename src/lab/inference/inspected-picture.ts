import { parseChain, someStep } from '../../attacks/chain.ts';
import { InputError, quote } from '../../core/errors.ts';
import type { Platform } from '../../core/host/platform.ts';
import { cosine } from '../../core/math/tensor.ts';
import { fromPlanes } from '../../core/media/image.ts';
import { posterOf } from '../../core/media/media.ts';
import { type OnProgress, tickFor } from '../../core/progress.ts';
import { mapSeries } from '../../core/queue.ts';
import { openFolder } from '../../datasets/local.ts';
import { PHOTOGRAPHS } from '../../datasets/photographs.ts';
import { requiredNetworks } from '../../evaluation/pipeline/generator.ts';
import { type Picture, pictureOf } from '../../evaluation/pipeline/picture.ts';
import type { Pipeline } from '../../evaluation/pipeline/pipeline.ts';
import type { LatentAccess, MarkedDrawing } from '../../evaluation/pipeline/scheme.ts';
import { psnr } from '../../metrics/psnr.ts';
import { detectKnown } from '../../watermarks/pixel/known.ts';
import type { Panel } from '../../watermarks/watermark.ts';
import { blobOf, latentPanel } from './displays.ts';
import type { AttackedInspection, Inspection } from './inspection.ts';
import { type AttackFrame, watchAttack } from './watch-attack.ts';

const COVERS = ['cat.jpg', 'coffee.jpg'];

/** One step of sampling. `clean` is the latent that the model expects, and `expected` is its picture once that is decoded. */
export interface SamplingFrame {
  step: number;
  latent: Panel;
  clean: Float32Array;
  expected?: Blob;
}

/** A marked picture, with the drawing or the photograph that it came from. */
export interface Marking {
  picture: Picture;
  drawing?: Omit<MarkedDrawing, 'picture'> & { latents: LatentAccess; frames: SamplingFrame[] };
  photograph?: string;
}

export async function openPhotograph(name: string, platform: Platform): Promise<Picture> {
  const folder = await openFolder(PHOTOGRAPHS, platform);
  const file = (await folder.list()).includes(name) ? await folder.open(name) : undefined;
  if (!file) throw new InputError(`There is no photograph ${quote(name)}. Choose another.`);
  return pictureOf(await platform.codecs.decode(await file.bytes()));
}

/** A picture that an `Inspector` has marked, and that can now be attacked. */
export class InspectedPicture {
  readonly inspection: Inspection;
  readonly #marking: Marking;
  readonly #pipeline: Pipeline;
  readonly #platform: Platform;

  constructor(inspection: Inspection, marking: Marking, pipeline: Pipeline, platform: Platform) {
    this.inspection = inspection;
    this.#marking = marking;
    this.#pipeline = pipeline;
    this.#platform = platform;
  }

  /** The picture that the model expected at each frame of the mechanism. */
  async expectations(report: OnProgress): Promise<Blob[]> {
    const networks = requiredNetworks(this.#pipeline.generator);
    const { width, height } = networks.size;
    const frames = this.#marking.drawing?.frames ?? [];
    return mapSeries(frames, async (frame, index) => {
      await report(index / frames.length);
      frame.expected ??= await blobOf(
        fromPlanes(await networks.decode(frame.clean), width, height),
        this.#platform,
        false,
      );
      return frame.expected;
    });
  }

  /** Runs a gradient attack, and shows each of its steps. A forgery of a photograph marks another one. */
  async watch(
    given: unknown,
    report: OnProgress,
    show: (step: AttackFrame) => void,
  ): Promise<void> {
    const chain = parseChain(given);
    const own = this.#marking.photograph;
    const cover =
      own && someStep(chain, 'usesCover')
        ? await openPhotograph(own === COVERS[0] ? COVERS[1] : COVERS[0], this.#platform)
        : undefined;
    const job = { chain, marked: this.#marking.picture, cover, report, show };
    return watchAttack(this.#pipeline, job, (image, exact) => blobOf(image, this.#platform, exact));
  }

  /** Attacks the picture, and looks for the mark in it. `onAttacked` gets the picture before the verdict is ready. */
  async probe(
    chain: unknown,
    report: OnProgress,
    onAttacked?: (picture: Blob) => void,
  ): Promise<AttackedInspection> {
    const { source, attacks, schemes } = this.#pipeline;
    const [scheme] = schemes;
    const sample = source.sample(0, () => report(0));
    const suspect = attacks.attack(this.#marking.picture, { chain: parseChain(chain) }, sample);
    const image = posterOf(await suspect.media());
    const picture = await blobOf(image, this.#platform);
    onAttacked?.(picture);
    const marked = posterOf(await this.#marking.picture.media());
    const isSameSize = marked.width === image.width && marked.height === image.height;
    const shown = {
      picture,
      psnr: isSameSize ? await psnr.measure(image, marked, this.#pipeline.plan.helpers) : undefined,
    };
    const { drawing } = this.#marking;
    if (!drawing) {
      const [detection] = await scheme.detect([suspect], {
        tick: tickFor(1, report),
        seed: sample.seed,
      });
      const known = scheme.spec.algorithm_name === 'DwtDct' ? detectKnown(image) : undefined;
      return { ...shown, detection, known };
    }
    const { latents, noise, context } = drawing;
    const { watermark, generator, until } = latents;
    const tick = tickFor(generator.stepsToInvert(until), report);
    const [{ latent, detection, ...reading }] = await latents.read([suspect], { tick });
    const title = watermark.latentHook ? 'Recovered latent' : 'Recovered noise';
    const inversion = {
      noise: latentPanel(latents, title, latent),
      recovered: watermark.show?.(latent, { ...context, ...reading.context }) ?? [],
      correlation: cosine(latent, noise),
    };
    return { ...shown, detection, inversion };
  }
}
