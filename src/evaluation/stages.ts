import { applyChain, type Chain, chainIdentity } from '../attacks/chain.ts';
import { hashBytes, hashOf } from '../core/hash.ts';
import { fromPlanes, type RgbImage, toPlanes } from '../core/image.ts';
import { chunks } from '../core/numbers.ts';
import { cover } from '../core/pixels/resize.ts';
import type { Platform, StageStore } from '../core/platform.ts';
import { lazy } from '../core/queue.ts';
import { randomFor, type SampleSeed } from '../core/random/random.ts';
import { assertFinite, bytesOf, floatsOf } from '../core/tensor.ts';
import { encodeImage, type Extent, inversionPasses, invert } from '../diffusion/invert.ts';
import type { Tick } from '../diffusion/loop.ts';
import type { Networks } from '../diffusion/networks.ts';
import { sample, type SampleRequest, samplingPasses } from '../diffusion/sample.ts';
import type { InversionSettings } from '../diffusion/settings.ts';
import type { Metric } from '../metrics/metric.ts';
import type { Describer } from '../watermarks/watermark.ts';
import { noWork, type Work } from './records.ts';

/** Raise a stage's number when its result changes, so that stored results are not reused. */
const VERSIONS = { generate: 1, invert: 1, describe: 1, measure: 1 };

/** An image under the hash of what made it. It is read or made only when someone needs its pixels. */
export interface Picture {
  key: string;
  image(): Promise<RgbImage>;
}

export function pictureOf(image: RgbImage): Picture {
  return {
    key: hashOf([image.width, image.height, hashBytes(image.data)]),
    image: () => Promise.resolve(image),
  };
}

/** Attacks cost little beside inversion, so their pictures are made again instead of stored. */
export function attacked(
  picture: Picture,
  chain: Chain,
  seed: SampleSeed,
  platform: Platform,
): Picture {
  if (chain.length === 0) return picture;
  return {
    key: hashOf([picture.key, chainIdentity(chain), seed]),
    image: async () => applyChain(await picture.image(), chain, seed, platform.kernels),
  };
}

export const noStore: StageStore = {
  get: () => Promise.resolve(undefined),
  put: () => Promise.resolve(),
};

/** The expensive steps of an evaluation. Each looks in the store before it computes. */
export class Stages {
  readonly networks: Networks;
  readonly #platform: Platform;
  readonly #store: StageStore;
  #work = noWork();

  constructor(networks: Networks, platform: Platform, store: StageStore) {
    this.networks = networks;
    this.#platform = platform;
    this.#store = store;
  }

  /** What has been computed since this was last called. */
  takeWork(): Work {
    const work = { ...this.#work, denoiser_passes: this.networks.passes };
    [this.#work, this.networks.passes] = [noWork(), 0];
    return work;
  }

  async generate(request: Omit<SampleRequest, 'random'>, seed: SampleSeed): Promise<Picture> {
    const { networks } = this;
    const { codecs } = this.#platform;
    const { noise, prompt, settings, midway, tick } = request;
    const inputs = [
      networks.model.identity,
      hashBytes(bytesOf(noise)),
      prompt,
      settings,
      seed,
      midway?.identity,
      midway?.share,
    ];
    const key = hashOf(['generate', VERSIONS.generate, inputs]);
    const stored = await this.#store.get(key);
    if (stored) {
      await tick?.(samplingPasses(networks.model, settings));
      return { key, image: lazy(() => codecs.decode(stored)) };
    }
    const latent = await sample(networks, { ...request, random: randomFor(seed, 'sampler') });
    const image = fromPlanes(await networks.decode(latent), settings.width, settings.height);
    await this.#store.put(key, await codecs.encodePng(image));
    this.#work.generations++;
    return { key, image: () => Promise.resolve(image) };
  }

  /** The noise that each picture came from. A picture of another size is scaled and cropped first. */
  async invert(
    pictures: readonly Picture[],
    given: InversionSettings & Extent,
    tick?: Tick,
  ): Promise<Float32Array[]> {
    const { networks } = this;
    const { num_inference_steps, refinement_steps, decoder_steps, until = 0 } = given;
    const settings = { num_inference_steps, refinement_steps, decoder_steps, until };
    const keys = pictures.map(({ key }) =>
      hashOf(['invert', VERSIONS.invert, networks.model.identity, networks.size, key, settings]),
    );
    const noises = new Map<string, Float32Array>();
    const missing = new Map<string, Picture>();
    for (const [index, key] of keys.entries()) {
      const stored = await this.#store.get(key);
      if (stored) noises.set(key, floatsOf(stored));
      else missing.set(key, pictures[index]);
    }
    await tick?.((pictures.length - missing.size) * inversionPasses(settings));
    for (const group of chunks([...missing], networks.batch)) {
      const latents: Float32Array[] = [];
      for (const [, picture] of group) {
        const image = cover(
          await picture.image(),
          networks.size,
          'bilinear',
          this.#platform.kernels,
        );
        latents.push(await encodeImage(networks, toPlanes(image), decoder_steps, tick));
      }
      for (const [index, noise] of (await invert(networks, latents, settings, tick)).entries()) {
        noises.set(group[index][0], noise);
        await this.#store.put(group[index][0], bytesOf(noise));
        this.#work.inversions++;
      }
    }
    return keys.map((key) => noises.get(key) as Float32Array);
  }

  async describe(describer: Describer, picture: Picture): Promise<Float32Array> {
    const key = hashOf(['describe', VERSIONS.describe, describer.identity, picture.key]);
    const stored = await this.#store.get(key);
    if (stored) return floatsOf(stored);
    const { size } = this.networks;
    const meaning = await describer.describe(
      cover(await picture.image(), size, 'bilinear', this.#platform.kernels),
    );
    assertFinite(
      meaning,
      'The network that describes pictures gave NaN, so nothing was scored. Try another backend.',
    );
    await this.#store.put(key, bytesOf(meaning));
    return meaning;
  }

  async measure(metric: Metric, picture: Picture, reference: Picture): Promise<number> {
    const key = hashOf([
      'measure',
      VERSIONS.measure,
      metric.name,
      metric.version ?? 1,
      picture.key,
      reference.key,
    ]);
    const stored = await this.#store.get(key);
    if (stored) return Number(new TextDecoder().decode(stored));
    const value = await metric.measure(await picture.image(), await reference.image());
    await this.#store.put(key, new TextEncoder().encode(String(value)));
    return value;
  }
}
