import { hashOf } from '../../core/formats/hash.ts';
import type { Codecs, StageStore } from '../../core/host/platform.ts';
import type { Runtime } from '../../core/host/runtime.ts';
import { bytesOf, floatsOf } from '../../core/math/tensor.ts';
import { type Media, packMedia, posterOf, unpackMedia } from '../../core/media/media.ts';
import type { ImageSize } from '../../core/pixels/fit.ts';
import type { Stopwatch } from '../../core/stopwatch.ts';
import type { Part } from '../../networks/part.ts';
import { precisionKey } from '../../networks/precision.ts';
import { lazyPicture, type Picture } from './picture.ts';

/** Raise a stage's number when its result changes, so that stored results are not reused. */
export const STAGE_VERSIONS = {
  generate: 1,
  attack: 1,
  invert: 1,
  describe: 2,
  features: 1,
  measure: 1,
  pattern: 1,
  size: 1,
  mark: 1,
  detect: 1,
};

/** The key under which a stage's result is stored: a hash of everything that goes into it. */
export function stageKey(stage: keyof typeof STAGE_VERSIONS, inputs: unknown): string {
  return hashOf([stage, STAGE_VERSIONS[stage], inputs]);
}

/** Typed access to a stage store. A method that takes `make` calls it only if the store lacks the key. */
export class StageCache implements StageStore {
  readonly stopwatch: Stopwatch;
  readonly #store: StageStore;
  readonly #codecs: Codecs;
  readonly #gpu?: Runtime;

  /** `gpu` is where networks run, unless that is the processor. */
  constructor(store: StageStore, codecs: Codecs, stopwatch: Stopwatch, gpu?: Runtime) {
    this.#gpu = gpu;
    this.stopwatch = stopwatch;
    this.#store = store;
    this.#codecs = codecs;
  }

  /** The key of a result that `networks` compute. Devices and precisions round differently, so each has its own. */
  onDevice(key: string, networks: readonly Part[]): string {
    if (!this.#gpu) return key;
    const precision = precisionKey(networks, this.#gpu);
    return hashOf([key, this.#gpu.backend, ...(precision ? [precision] : [])]);
  }

  get(key: string): Promise<Uint8Array | undefined> {
    return this.stopwatch.time('storage', () => this.#store.get(key));
  }

  put(key: string, bytes: Uint8Array, bulky?: boolean): Promise<void> {
    return this.stopwatch.time('storage', () => this.#store.put(key, bytes, bulky));
  }

  async vector(
    key: string,
    make: () => Promise<Float32Array>,
    bulky = false,
  ): Promise<Float32Array> {
    const stored = await this.get(key);
    if (stored) return floatsOf(stored);
    const values = await make();
    await this.put(key, bytesOf(values), bulky);
    return values;
  }

  /** Unlike JSON, this keeps infinity. */
  async number(key: string, make: () => Promise<number>): Promise<number> {
    const stored = await this.get(key);
    if (stored) return Number(new TextDecoder().decode(stored));
    const value = await make();
    await this.put(key, new TextEncoder().encode(String(value)));
    return value;
  }

  async json<T>(key: string, make: () => Promise<T>): Promise<T> {
    const stored = await this.get(key);
    if (stored) return JSON.parse(new TextDecoder().decode(stored)) as T;
    const value = await make();
    await this.put(key, new TextEncoder().encode(JSON.stringify(value)));
    return value;
  }

  /** Stored, so that a picture is not made again only to be measured. */
  sizeOf(picture: Picture): Promise<ImageSize> {
    return this.json(stageKey('size', picture.key), async () => {
      const { width, height } = posterOf(await picture.media());
      return { width, height };
    });
  }

  async findPicture(key: string): Promise<Picture | undefined> {
    const stored = await this.get(key);
    return stored && lazyPicture(key, () => unpackMedia(stored, this.#codecs));
  }

  async keepPicture(key: string, media: Media): Promise<Picture> {
    const packed = await this.stopwatch.time('storage', () => packMedia(media, this.#codecs));
    await this.put(key, packed, true);
    return { key, media: () => Promise.resolve(media) };
  }

  async picture(key: string, make: () => Promise<Media>): Promise<Picture> {
    return (await this.findPicture(key)) ?? this.keepPicture(key, await make());
  }
}
