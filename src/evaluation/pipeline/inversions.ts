import type { Tick } from '../../core/progress.ts';
import type { Generator } from './generator.ts';
import type { Picture } from './picture.ts';

interface Request {
  picture: Picture;
  until: number;
}

/**
 * The inversions of one sample. A picture that several watermarks look at is inverted once, and the
 * pictures that they have asked for fill the denoiser's batches together.
 */
export class Inversions {
  readonly #generator: Generator;
  readonly #tick?: Tick;
  readonly #latents = new Map<string, Float32Array>();
  readonly #waiting = new Map<string, Request>();

  constructor(generator: Generator, tick?: Tick) {
    this.#generator = generator;
    this.#tick = tick;
  }

  /** True if the picture has no stored inversion, and now waits for the next batch. */
  async request(picture: Picture, until: number): Promise<boolean> {
    const name = `${until} ${picture.key}`;
    if (!this.#latents.has(name) && !this.#waiting.has(name)) {
      const stored = await this.#generator.findInversion(picture, until, this.#tick);
      if (stored) this.#latents.set(name, stored);
      else this.#waiting.set(name, { picture, until });
    }
    return this.#waiting.has(name);
  }

  /** Inverts every picture that waits, and gives the latents of these. */
  async latentsOf(pictures: readonly Picture[], until: number): Promise<Float32Array[]> {
    for (const picture of pictures) await this.request(picture, until);
    const batch = [...this.#waiting].filter(([, request]) => request.until === until);
    const found = await this.#generator.invert(
      batch.map(([, { picture }]) => picture),
      until,
      this.#tick,
    );
    for (const [index, [name]] of batch.entries()) {
      this.#latents.set(name, found[index]);
      this.#waiting.delete(name);
    }
    return pictures.map(({ key }) => this.#latents.get(`${until} ${key}`) as Float32Array);
  }
}
