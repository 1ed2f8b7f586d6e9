import type { Studio } from '../../attacks/attack.ts';
import { applyChain, chainIdentity, someStep } from '../../attacks/chain.ts';
import { InputError } from '../../core/errors.ts';
import { hashBytes, hashOf } from '../../core/hash.ts';
import {
  framesOf,
  isClip,
  type Media,
  packMedia,
  posterOf,
  unpackMedia,
} from '../../core/media.ts';
import { chunks } from '../../core/numbers.ts';
import { cover } from '../../core/pixels/resize.ts';
import type { Platform, StageStore } from '../../core/platform.ts';
import { inTurn, lazy } from '../../core/queue.ts';
import { randomFor, type SampleSeed } from '../../core/random/random.ts';
import { assertFinite, bytesOf, floatsOf } from '../../core/tensor.ts';
import { type Extent, inversionPasses, invert } from '../../diffusion/invert.ts';
import type { Tick } from '../../diffusion/loop.ts';
import { decodeLatent, encodeFrames, invertFrames } from '../../diffusion/media.ts';
import type { Networks } from '../../diffusion/networks.ts';
import { sample, type SampleRequest, samplingPasses } from '../../diffusion/sample.ts';
import type { InversionSettings } from '../../diffusion/settings.ts';
import type { Describer } from '../../watermarks/watermark.ts';
import type { Condition } from '../plan.ts';
import { type Effort, noWork } from '../records.ts';

/** Raise a stage's number when its result changes, so that stored results are not reused. */
const VERSIONS = {
  generate: 1,
  attack: 1,
  invert: 1,
  describe: 2,
  features: 1,
  measure: 1,
  pattern: 1,
};

/** An image or a clip under the hash of what made it. It is read or made only when someone needs its pixels. */
export interface Picture {
  key: string;
  media(): Promise<Media>;
}

export function pictureOf(media: Media): Picture {
  const key = hashOf(
    framesOf(media).map(({ width, height, data }) => [width, height, hashBytes(data)]),
  );
  return { key, media: () => Promise.resolve(media) };
}

/** The expensive steps of an evaluation. Each looks in the store before it computes. */
export class Stages {
  readonly networks: Networks;
  readonly #platform: Platform;
  readonly #store: StageStore;
  #work = noWork();

  constructor(networks: Networks, platform: Platform, store: StageStore) {
    this.networks = networks;
    this.#platform = platform;
    this.#store = {
      get: (key) => networks.stopwatch.time('storage', () => store.get(key)),
      put: (...given) => networks.stopwatch.time('storage', () => store.put(...given)),
    };
  }

  /** What has been computed since this was last called. */
  takeEffort(): Effort {
    const work = { ...this.#work, denoiser_passes: this.networks.passes };
    [this.#work, this.networks.passes] = [noWork(), 0];
    return { work, stage_seconds: this.networks.stopwatch.take() };
  }

  static key(stage: keyof typeof VERSIONS, inputs: unknown): string {
    return hashOf([stage, VERSIONS[stage], inputs]);
  }

  async vector(
    key: string,
    make: () => Promise<Float32Array>,
    bulky = false,
  ): Promise<Float32Array> {
    const stored = await this.#store.get(key);
    if (stored) return floatsOf(stored);
    const values = await make();
    await this.#store.put(key, bytesOf(values), bulky);
    return values;
  }

  async value(key: string, make: () => Promise<number>): Promise<number> {
    const stored = await this.#store.get(key);
    if (stored) return Number(new TextDecoder().decode(stored));
    const value = await make();
    await this.#store.put(key, new TextEncoder().encode(String(value)));
    return value;
  }

  async #keep(key: string, media: Media): Promise<Media> {
    await this.#store.put(
      key,
      await this.networks.stopwatch.time('storage', () => packMedia(media, this.#platform.codecs)),
      true,
    );
    return media;
  }

  async generate(request: Omit<SampleRequest, 'random'>, seed: SampleSeed): Promise<Picture> {
    const { networks } = this;
    const { noise, prompt, settings, midway, tick } = request;
    const key = Stages.key('generate', [
      networks.model.identity,
      hashBytes(bytesOf(noise)),
      prompt,
      settings,
      seed,
      midway?.identity,
      midway?.share,
    ]);
    const stored = await this.#store.get(key);
    if (stored) {
      await tick?.(samplingPasses(networks.model, settings));
      return { key, media: lazy(() => unpackMedia(stored, this.#platform.codecs)) };
    }
    const latent = await sample(networks, { ...request, random: randomFor(seed, 'sampler') });
    const media = await this.#keep(key, await decodeLatent(networks, latent, settings.fps));
    this.#work.generations++;
    return { key, media: () => Promise.resolve(media) };
  }

  /** Most attacks cost little beside inversion, so their pictures are made again instead of stored. */
  attack(
    picture: Picture,
    { chain, tool }: Omit<Condition, 'label'>,
    seed: SampleSeed,
    studio?: Studio & { identity: unknown },
  ): Picture {
    if (chain.length === 0) return picture;
    const costly = someStep(chain, 'costly');
    const key = Stages.key('attack', [
      picture.key,
      chainIdentity(chain),
      tool,
      seed,
      costly && studio?.identity,
    ]);
    const make = (): Promise<Media> =>
      this.networks.stopwatch.time('attacks', async () =>
        applyChain(await picture.media(), chain, seed, { ...this.#platform, studio }),
      );
    const recall = async (): Promise<Media> => {
      const stored = await this.#store.get(key);
      return stored ? unpackMedia(stored, this.#platform.codecs) : this.#keep(key, await make());
    };
    return { key, media: costly ? recall : make };
  }

  /** The noise that each picture came from. That of a clip has as many frames as the clip. */
  async invert(
    pictures: readonly Picture[],
    given: InversionSettings & Extent,
    tick?: Tick,
  ): Promise<Float32Array[]> {
    const { networks } = this;
    const { num_inference_steps, refinement_steps, decoder_steps, until = 0 } = given;
    const settings = { num_inference_steps, refinement_steps, decoder_steps, until };
    const keys = pictures.map(({ key }) =>
      Stages.key('invert', [networks.model.identity, networks.size, key, settings]),
    );
    const noises = new Map<string, Float32Array>();
    const missing = new Map<string, Picture>();
    for (const [index, key] of keys.entries()) {
      const stored = await this.#store.get(key);
      if (stored) noises.set(key, floatsOf(stored));
      else missing.set(key, pictures[index]);
    }
    await tick?.((pictures.length - missing.size) * inversionPasses(settings));
    const video = networks.size.num_frames !== undefined;
    for (const group of chunks([...missing], video ? 1 : networks.batch)) {
      const latents = await inTurn(group, async ([, picture]) => {
        const media = await picture.media();
        if (isClip(media) && !video)
          throw new InputError(
            'this is a clip, but the watermark marks single images. Save one frame, or choose a video watermark.',
          );
        return encodeFrames(networks, framesOf(media), this.#platform.kernels, decoder_steps, tick);
      });
      const found = video
        ? [await invertFrames(networks, latents[0], settings, tick)]
        : await invert(networks, latents.flat(), settings, tick);
      for (const [index, noise] of found.entries()) {
        noises.set(group[index][0], noise);
        await this.#store.put(group[index][0], bytesOf(noise), true);
        this.#work.inversions++;
      }
    }
    return keys.map((key) => noises.get(key) as Float32Array);
  }

  describe(describer: Describer, picture: Picture): Promise<Float32Array> {
    return this.vector(Stages.key('describe', [describer.identity, picture.key]), async () => {
      const meaning = await describer.describe(
        cover(
          posterOf(await picture.media()),
          this.networks.size,
          'bilinear',
          this.#platform.kernels,
        ),
      );
      assertFinite(
        meaning,
        'The network that describes pictures gave NaN, so nothing was scored. Try another backend.',
      );
      return meaning;
    });
  }
}
