import { parseChain, someStep } from '../../attacks/chain.ts';
import { InputError, quote } from '../../core/errors.ts';
import { showsPixels } from '../../core/formats/display.ts';
import type { Platform } from '../../core/host/platform.ts';
import { cosine } from '../../core/math/tensor.ts';
import { fromPlanes, type RgbImage } from '../../core/media/image.ts';
import { posterOf } from '../../core/media/media.ts';
import { type OnProgress, tickFor } from '../../core/progress.ts';
import { mapSeries } from '../../core/queue.ts';
import { openFolder } from '../../datasets/local.ts';
import { PHOTOGRAPHS } from '../../datasets/photographs.ts';
import { inversionPasses } from '../../diffusion/invert.ts';
import { samplingPasses, stepAt } from '../../diffusion/sample.ts';
import { required } from '../../evaluation/pipeline/generator.ts';
import { type Picture, pictureOf } from '../../evaluation/pipeline/picture.ts';
import type { Pipeline } from '../../evaluation/pipeline/pipeline.ts';
import type { LatentAccess, MarkedDrawing } from '../../evaluation/pipeline/scheme.ts';
import { memoryStore } from '../../evaluation/pipeline/stores.ts';
import { psnr } from '../../metrics/psnr.ts';
import { tiledPanel } from '../../watermarks/latent/panels.ts';
import { watermarkMethod } from '../../watermarks/methods.ts';
import { detectKnown, type KnownDetection } from '../../watermarks/pixel/known.ts';
import type { Detection, Panel } from '../../watermarks/watermark.ts';
import { amplifiedDifference } from './difference.ts';
import { type AttackFrame, watchAttack } from './watch-attack.ts';

/** Latents are drawn from −3 to 3 wherever they are shown. */
const LATENT_LIMIT = 3;
const MOST_FRAMES = 20;
const COVERS = ['cat.jpg', 'coffee.jpg'];

/** How a latent watermark gets into its picture. */
export interface Mechanism {
  key: Panel[];
  /** The latent that carries the mark, and the pattern that it holds. */
  noise: Panel;
  embedded: Panel[];
  /** Set if the mark goes in before this step, counted from 1, and not at the start. */
  markedAt?: number;
  /** The latent after some of the steps. */
  frames: { step: number; latent: Panel }[];
}

export interface Inspection {
  unmarked: Blob;
  /** The marked picture. */
  picture: Blob;
  difference: Blob;
  /** The factor by which `difference` is amplified. */
  gain: number;
  psnr: number;
  /** Of a latent watermark. */
  mechanism?: Mechanism;
  /** Of a pixel watermark: the bits that it wrote. */
  bits?: string;
}

export interface InspectRequest {
  /** For a pixel watermark: the file name of a built-in photograph. */
  photograph?: string;
}

export interface AttackedInspection {
  picture: Blob;
  /** Of the attacked picture against the marked one, in dB. Unset if their sizes differ. */
  psnr?: number;
  detection: Detection;
  /** For a latent watermark: what inversion recovered, and its correlation with the marked latent. */
  inversion?: { noise: Panel; recovered: Panel[]; correlation: number };
  /** For DwtDct: what the detector of Stable Diffusion's and FLUX's marks says. */
  known?: KnownDetection;
}

/** What was seen while a marked picture was drawn. */
interface Watched {
  /** `clean` is the latent that the model expects, and `expected` is its picture once that is decoded. */
  frames: { step: number; latent: Panel; clean: Float32Array; expected?: Blob }[];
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
  #marked!: Picture;
  #drawing!: MarkedDrawing;
  #photographName?: string;

  constructor(pipeline: Pipeline, platform: Platform, memory: InspectionMemory) {
    this.#pipeline = pipeline;
    this.#platform = platform;
    this.#memory = memory;
  }

  async #blob(image: RgbImage, wantsExact = true): Promise<Blob> {
    const exact = wantsExact || showsPixels(image.width);
    const { codecs } = this.#platform;
    const bytes = await (exact ? codecs.encodePng(image) : codecs.encodeJpeg(image, 85));
    return new Blob([bytes.slice()], { type: exact ? 'image/png' : 'image/jpeg' });
  }

  #panel(latents: LatentAccess, title: string, latent: Float32Array): Panel {
    return tiledPanel(title, latent, latents.generator.networks.latentShape, LATENT_LIMIT);
  }

  async #draw(
    latents: LatentAccess,
    report: OnProgress,
  ): Promise<{ unmarked: Picture; mechanism: Mechanism }> {
    const { watermark, generator } = latents;
    const { model, generation } = generator.modelContext;
    const count = generation.num_inference_steps;
    const sample = this.#pipeline.source.sample(
      0,
      tickFor(2 * samplingPasses(model, generation), report),
    );
    const seen: Watched = { frames: [] };
    const latentHook = watermark.latentHook && {
      ...watermark.latentHook,
      write: (latent: Float32Array) =>
        (seen.latent = watermark.latentHook?.write(latent) ?? latent),
    };
    const preview = (clean: Float32Array, latent: Float32Array, index: number): void => {
      if ((count - 1 - index) % Math.ceil(count / MOST_FRAMES) !== 0) return;
      const panel = this.#panel(latents, 'Latent', latent);
      seen.frames.push({ step: index + 1, latent: panel, clean: clean.slice() });
    };
    const unmarked = await sample.unmarked();
    const drawn = await latents.draw(sample, { latentHook, preview });
    const { watched } = this.#memory;
    const { frames, latent: noise = drawn.noise } = watched.get(drawn.picture.key) ?? seen;
    watched.set(drawn.picture.key, { frames, latent: noise });
    this.#drawing = { ...drawn, noise };
    this.#marked = drawn.picture;
    const mechanism = {
      key: watermark.show?.(undefined, drawn.context) ?? [],
      noise: this.#panel(latents, latentHook ? 'Marked latent' : 'Marked noise', noise),
      embedded: watermark.show?.(noise, drawn.context) ?? [],
      markedAt: latentHook && stepAt(latentHook.share, count) + 1,
      frames: frames.map(({ step, latent }) => ({ step, latent })),
    };
    return { unmarked, mechanism };
  }

  async #photograph(name: string): Promise<Picture> {
    const folder = await openFolder(PHOTOGRAPHS, this.#platform);
    const file = (await folder.list()).includes(name) ? await folder.open(name) : undefined;
    if (!file) throw new InputError(`There is no photograph ${quote(name)}. Choose another.`);
    return pictureOf(await this.#platform.codecs.decode(await file.bytes()));
  }

  async #markPhotograph(
    name: string,
    report: OnProgress,
  ): Promise<{ unmarked: Picture; bits?: string }> {
    const { source, schemes } = this.#pipeline;
    const [scheme] = schemes;
    const unmarked = await this.#photograph(name);
    this.#photographName = name;
    const sample = source.sample(0, tickFor(1, report));
    this.#marked = await scheme.mark({ ...sample, unmarked: () => Promise.resolve(unmarked) });
    return { unmarked, bits: watermarkMethod(scheme.spec.algorithm_name).bitsOf?.(scheme.spec) };
  }

  async generate(
    report: OnProgress,
    { photograph = '' }: InspectRequest = {},
  ): Promise<Inspection> {
    const [{ latents }] = this.#pipeline.schemes;
    const { unmarked, ...details } = latents
      ? await this.#draw(latents, report)
      : await this.#markPhotograph(photograph, report);
    const before = posterOf(await unmarked.media());
    const after = posterOf(await this.#marked.media());
    const { image, gain } = amplifiedDifference(after, before);
    return {
      ...details,
      unmarked: await this.#blob(before),
      picture: await this.#blob(after),
      difference: await this.#blob(image),
      gain,
      psnr: await psnr.measure(after, before, this.#pipeline.plan.helpers),
    };
  }

  /** The picture that the model expected at each frame of the mechanism. */
  async expectations(report: OnProgress): Promise<Blob[]> {
    const { networks, modelContext } = required(this.#pipeline.generator);
    const { width, height } = modelContext.generation;
    const { frames = [] } = this.#memory.watched.get(this.#marked.key) ?? {};
    return mapSeries(frames, async (frame, index) => {
      await report(index / frames.length);
      frame.expected ??= await this.#blob(
        fromPlanes(await networks.decode(frame.clean), width, height),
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
    const own = this.#photographName;
    const cover =
      own && someStep(chain, 'usesCover')
        ? await this.#photograph(own === COVERS[0] ? COVERS[1] : COVERS[0])
        : undefined;
    const job = { chain, marked: this.#marked, cover, report, show };
    return watchAttack(this.#pipeline, job, (image, exact) => this.#blob(image, exact));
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
    const suspect = attacks.attack(this.#marked, { chain: parseChain(chain) }, sample);
    const image = posterOf(await suspect.media());
    const picture = await this.#blob(image);
    onAttacked?.(picture);
    const marked = posterOf(await this.#marked.media());
    const isSameSize = marked.width === image.width && marked.height === image.height;
    const shown = {
      picture,
      psnr: isSameSize ? await psnr.measure(image, marked, this.#pipeline.plan.helpers) : undefined,
    };
    const { latents } = scheme;
    if (!latents) {
      const [detection] = await scheme.detect([suspect], { tick: tickFor(1, report) });
      const known = scheme.spec.algorithm_name === 'DwtDct' ? detectKnown(image) : undefined;
      return { ...shown, detection, known };
    }
    const { watermark, generator, until } = latents;
    const { noise, context } = this.#drawing;
    const tick = tickFor(inversionPasses({ ...generator.modelContext.inversion, until }), report);
    const [{ latent, detection, ...reading }] = await latents.read([suspect], { tick });
    const title = watermark.latentHook ? 'Recovered latent' : 'Recovered noise';
    const inversion = {
      noise: this.#panel(latents, title, latent),
      recovered: watermark.show?.(latent, { ...context, ...reading.context }) ?? [],
      correlation: cosine(latent, noise),
    };
    return { ...shown, detection, inversion };
  }
}
