import { InputError } from '../../core/errors.ts';
import { hashBytes } from '../../core/formats/hash.ts';
import { chunks } from '../../core/math/numbers.ts';
import { assertFinite, bytesOf, floatsOf, sizeOf } from '../../core/math/tensor.ts';
import { framesOf, isClip, type Media, posterOf } from '../../core/media/media.ts';
import { describeFit, type Fit, fitImage, type ImageSize } from '../../core/pixels/fit.ts';
import type { Tick } from '../../core/progress.ts';
import { mapSeries } from '../../core/queue.ts';
import { randomFor, type SampleSeed } from '../../core/random/random.ts';
import { type Extent, inversionPasses, invert } from '../../diffusion/invert.ts';
import { decodeLatent, encodeFrames, invertFrames } from '../../diffusion/media.ts';
import type { Networks } from '../../diffusion/networks.ts';
import { sample, type SampleRequest, samplingPasses } from '../../diffusion/sample.ts';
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

/** A diffusion model with its settings. It samples, inverts, encodes and decodes, and stores what it makes. */
export class Generator {
  readonly networks: Networks;
  readonly modelContext: ModelContext;
  readonly cache: StageCache;
  #work = noWork();

  constructor(networks: Networks, modelContext: ModelContext, cache: StageCache) {
    this.networks = networks;
    this.modelContext = modelContext;
    this.cache = cache;
  }

  /** Returns the work done since the last call, and resets the count. */
  takeWork(): Work {
    const work = { ...this.#work, denoiser_passes: this.networks.passes };
    this.#work = noWork();
    this.networks.passes = 0;
    return work;
  }

  /** The key of a result that the model's networks compute. */
  onDevice(key: string): string {
    return this.cache.onDevice(key, Object.values(this.networks.model.parts));
  }

  /** The unmarked start noise. A sample's marked pictures start from the same draw. */
  noiseFor(seed: SampleSeed): Float32Array {
    return randomFor(seed, 'noise').normals(sizeOf(this.networks.noiseShape));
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
      await tick?.(samplingPasses(model, settings));
      return stored;
    }
    const random = randomFor(seed, 'sampler');
    const latent = await sample(this.networks, { ...request, noise, settings, random });
    const picture = await this.cache.keepPicture(key, await this.decode(latent));
    this.#work.generations++;
    return picture;
  }

  decode(latent: Float32Array): Promise<Media> {
    return decodeLatent(this.networks, latent, this.modelContext.generation.fps);
  }

  /** The latent of each frame. */
  encode(media: Media, tick?: Tick): Promise<Float32Array[]> {
    const { platform, inversion } = this.modelContext;
    if (isClip(media) && this.networks.size.num_frames === undefined)
      throw new InputError(
        'this is a clip, but the watermark marks single images. Save one frame, or choose a video watermark.',
      );
    return encodeFrames(this.networks, framesOf(media), platform.kernels, inversion, tick);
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
    return describeFit(size, this.networks.size, this.#fit);
  }

  #inversion(until: number): InversionSettings & Extent {
    const { num_inference_steps, refinement_steps, decoder_steps } = this.modelContext.inversion;
    return { num_inference_steps, refinement_steps, decoder_steps, until, fit: this.#unusualFit };
  }

  #inversionKey({ key }: Picture, until: number): string {
    const { model, size } = this.networks;
    return this.onDevice(stageKey('invert', [model.identity, size, key, this.#inversion(until)]));
  }

  /** What {@link invert} has stored for this picture, if anything. */
  async findInversion(
    picture: Picture,
    until: number,
    tick?: Tick,
  ): Promise<Float32Array | undefined> {
    const stored = await this.cache.get(this.#inversionKey(picture, until));
    await tick?.(stored ? inversionPasses(this.#inversion(until)) : 0);
    return stored && floatsOf(stored);
  }

  /**
   * The latent that each picture had after the share `until` of its sampling: at 0, its start noise.
   * That of a clip has as many frames as the clip.
   */
  async invert(pictures: readonly Picture[], until = 0, tick?: Tick): Promise<Float32Array[]> {
    const { networks } = this;
    const settings = this.#inversion(until);
    const video = networks.size.num_frames !== undefined;
    const noises: Float32Array[] = [];
    for (const batch of chunks(pictures, video ? 1 : networks.batch)) {
      const latents = await mapSeries(batch, async ({ media }) => this.encode(await media(), tick));
      const found = video
        ? [await invertFrames(networks, latents[0], settings, tick)]
        : await invert(networks, latents.flat(), settings, tick);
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
        fitImage(image, this.networks.size, this.#fit, 'bilinear', platform.kernels),
      );
      assertFinite(
        embedding,
        'The network that describes pictures gave NaN, so nothing was scored. Try another backend.',
      );
      return embedding;
    });
  }
}
