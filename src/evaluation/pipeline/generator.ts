import { InputError } from '../../core/errors.ts';
import { hashBytes, hashOf } from '../../core/formats/hash.ts';
import { chunks } from '../../core/math/numbers.ts';
import { assertFinite, bytesOf, floatsOf, sizeOf } from '../../core/math/tensor.ts';
import { posterOf } from '../../core/media/media.ts';
import { describeFit, type Fit, fitImage, type ImageSize } from '../../core/pixels/fit.ts';
import type { Tick } from '../../core/progress.ts';
import { randomFor, type SampleSeed } from '../../core/random/random.ts';
import type { Extent } from '../../diffusion/invert.ts';
import type { AnyModel } from '../../diffusion/model.ts';
import { needsMoreThanInversion } from '../../diffusion/plugin-model.ts';
import type { Networks } from '../../diffusion/networks.ts';
import type { ModelRunner } from '../../diffusion/runner.ts';
import type { SampleRequest } from '../../diffusion/sample.ts';
import type { InversionSettings } from '../../diffusion/settings.ts';
import type { Describer, ModelContext } from '../../watermarks/watermark.ts';
import { noWork, type Work } from '../runs/records.ts';
import type { Picture } from './picture.ts';
import { type StageCache, stageKey } from './stage-cache.ts';

export interface GenerateRequest extends Pick<
  SampleRequest,
  'prompt' | 'tick' | 'latentHook' | 'preview'
> {
  seed: SampleSeed;
  /** Default: the unmarked noise of `seed`. */
  noise?: Float32Array;
}

/** Asserts that the generator exists. The planner opens one for every step that calls this. */
export function required(generator: Generator | undefined): Generator {
  if (generator) return generator;
  throw new InputError('this needs a diffusion model, but the plan opened none. Plan it again.');
}

/** The networks of a generator that Tidemark runs itself. */
export function requiredNetworks(generator: Generator | undefined): Networks {
  const { networks, modelContext } = required(generator);
  if (networks) return networks;
  throw new InputError(
    `${needsMoreThanInversion('this', 'a denoiser', modelContext.model.name)} Choose another model.`,
  );
}

/** A diffusion model with its settings. It samples and inverts, and stores what it makes. */
export class Generator {
  readonly runner: ModelRunner;
  /** The runner's. */
  readonly networks?: Networks;
  readonly modelContext: ModelContext<AnyModel>;
  readonly cache: StageCache;
  #work = noWork();

  constructor(runner: ModelRunner, modelContext: ModelContext<AnyModel>, cache: StageCache) {
    this.runner = runner;
    this.networks = runner.networks;
    this.modelContext = modelContext;
    this.cache = cache;
  }

  /** Returns the work done since the last call, and resets the count. */
  takeWork(): Work {
    const work = { ...this.#work, denoiser_passes: this.networks?.passes ?? 0 };
    this.#work = noWork();
    if (this.networks) this.networks.passes = 0;
    return work;
  }

  /** The key of a result that the model computes. */
  onDevice(key: string): string {
    const { device } = this.runner;
    if (device !== undefined) return hashOf([key, device]);
    return this.cache.onDevice(key, Object.values(this.modelContext.model.parts));
  }

  /** The unmarked start noise. A sample's marked pictures start from the same draw. */
  noiseFor(seed: SampleSeed): Float32Array {
    return randomFor(seed, 'noise').normals(sizeOf(this.runner.noiseShape));
  }

  async generate({
    seed,
    noise = this.noiseFor(seed),
    ...request
  }: GenerateRequest): Promise<Picture> {
    const { model, generation: settings } = this.modelContext;
    const { prompt, latentHook, tick } = request;
    const key = this.onDevice(
      stageKey('generate', [
        model.identity,
        hashBytes(bytesOf(noise)),
        prompt,
        settings,
        seed,
        latentHook?.identity,
        latentHook?.share,
      ]),
    );
    const stored = await this.cache.findPicture(key);
    if (stored) {
      await tick?.(this.runner.stepsToGenerate(settings));
      return stored;
    }
    const random = randomFor(seed, 'sampler');
    const media = await this.runner.generate({ ...request, noise, settings, random });
    const picture = await this.cache.keepPicture(key, media);
    this.#work.generations++;
    return picture;
  }

  get #fit(): Fit {
    return this.modelContext.inversion.fit ?? 'crop';
  }

  /** Keys leave the default out, so that stages stored without a choice of fit are still found. */
  get #unusualFit(): Fit | undefined {
    return this.#fit === 'crop' ? undefined : this.#fit;
  }

  /** What is done to a picture of this size before the model sees it, if anything. */
  describeFit(size: ImageSize): string | undefined {
    return describeFit(size, this.runner.size, this.#fit);
  }

  #inversion(until: number): InversionSettings & Extent {
    const { num_inference_steps, refinement_steps, decoder_steps } = this.modelContext.inversion;
    return { num_inference_steps, refinement_steps, decoder_steps, until, fit: this.#unusualFit };
  }

  #inversionKey({ key }: Picture, until: number): string {
    const { model } = this.modelContext;
    const { size } = this.runner;
    return this.onDevice(stageKey('invert', [model.identity, size, key, this.#inversion(until)]));
  }

  /** The progress ticks of one picture, or of a clip of the model's own length. */
  stepsToInvert(until: number): number {
    return this.runner.stepsToInvert(this.#inversion(until));
  }

  /** What {@link invert} has stored for this picture, if anything. */
  async findInversion(
    picture: Picture,
    until: number,
    tick?: Tick,
  ): Promise<Float32Array | undefined> {
    const stored = await this.cache.get(this.#inversionKey(picture, until));
    await tick?.(stored ? this.stepsToInvert(until) : 0);
    return stored && floatsOf(stored);
  }

  /**
   * The latent that each picture had after the share `until` of its sampling: at 0, its start noise.
   * That of a clip grows with its length.
   */
  async invert(pictures: readonly Picture[], until = 0, tick?: Tick): Promise<Float32Array[]> {
    const { runner } = this;
    const settings = this.#inversion(until);
    const video = runner.size.num_frames !== undefined;
    const noises: Float32Array[] = [];
    for (const batch of chunks(pictures, video ? 1 : runner.batch)) {
      const loaders = batch.map((picture) => () => picture.media());
      const found = await runner.invert(loaders, settings, tick);
      for (const [index, noise] of found.entries()) {
        await this.cache.put(this.#inversionKey(batch[index], until), bytesOf(noise), true);
        this.#work.inversions++;
      }
      noises.push(...found);
    }
    return noises;
  }

  /** What a picture shows, as `describer` sees it at the model's size. */
  describe(describer: Describer, picture: Picture): Promise<Float32Array> {
    const { platform } = this.modelContext;
    const inputs = [describer.identity, picture.key, ...(this.#unusualFit ? [this.#fit] : [])];
    return this.cache.vector(this.cache.onDevice(stageKey('describe', inputs), []), async () => {
      const image = posterOf(await picture.media());
      const embedding = await describer.describe(
        fitImage(image, this.runner.size, this.#fit, 'bilinear', platform.kernels),
      );
      assertFinite(
        embedding,
        'The network that describes pictures gave NaN, so nothing was scored. Try another backend.',
      );
      return embedding;
    });
  }
}
