/** Finds the rotation and enlargement about the centre under which a latent fits a key's signs. */

import { range } from '../../core/math/numbers.ts';
import { indexOfMax, type LatentShape } from '../../core/math/tensor.ts';

export interface Pose {
  /** Anticlockwise. */
  degrees: number;
  scale: number;
}

/** Steps that move no value within the searched disc by more than half a place. */
const POSES = range(10).flatMap((i) =>
  range(144).map((k): Pose => ({ degrees: 2.5 * k - 177.5, scale: 1.04 ** i })),
);
const SEARCH_RADIUS = 20;

export const POSE_COUNT = POSES.length;

export class Aligner {
  readonly #shape: LatentShape;
  readonly #signs: Int8Array;
  readonly #all: Int32Array;
  readonly #disc: Int32Array;

  constructor(shape: LatentShape, signs: Int8Array) {
    const [, height, width] = shape;
    this.#shape = shape;
    this.#signs = signs;
    this.#all = Int32Array.from(range(height * width));
    this.#disc = this.#all.filter(
      (place) =>
        Math.hypot(
          (place % width) - (width - 1) / 2,
          Math.floor(place / width) - (height - 1) / 2,
        ) <= SEARCH_RADIUS,
    );
  }

  /** Where each of the key's `places` lies in a latent of this pose, or −1 if outside it. */
  #moved({ degrees, scale }: Pose, places: Int32Array): Int32Array {
    const [, height, width] = this.#shape;
    const cos = scale * Math.cos((degrees * Math.PI) / 180);
    const sin = scale * Math.sin((degrees * Math.PI) / 180);
    const moved = new Int32Array(places.length);
    for (let i = 0; i < places.length; i++) {
      const line = (places[i] / width) | 0;
      const x = places[i] - line * width - (width - 1) / 2;
      const y = line - (height - 1) / 2;
      const column = width / 2 + x * cos + y * sin;
      const row = height / 2 - x * sin + y * cos;
      moved[i] =
        column >= 0 && row >= 0 && column < width && row < height
          ? (row | 0) * width + (column | 0)
          : -1;
    }
    return moved;
  }

  /** Each sign is used once, so this is close to standard normal over keys, whatever the latent. */
  #score(latent: Float32Array, pose: Pose, places: Int32Array): number {
    const area = this.#all.length;
    const signs = this.#signs;
    const moved = this.#moved(pose, places);
    let agreement = 0;
    let power = 0;
    for (let start = 0; start < latent.length; start += area) {
      for (let i = 0; i < places.length; i++) {
        const value = moved[i] < 0 ? 0 : latent[start + moved[i]];
        agreement += value * signs[start + places[i]];
        power += value * value;
      }
    }
    return power === 0 ? 0 : agreement / Math.sqrt(power);
  }

  /** The best of {@link POSE_COUNT} poses, with its score. */
  search(latent: Float32Array): Pose & { score: number } {
    const scores = POSES.map((pose) => this.#score(latent, pose, this.#disc));
    const best = indexOfMax(scores);
    return { ...POSES[best], score: scores[best] };
  }

  /** The latent turned back, after finer steps around `rough`. What lay outside it is zero. */
  restore(latent: Float32Array, rough: Pose): Float32Array {
    const near = range(25).map((i) => ({
      degrees: rough.degrees + 0.6 * ((i % 5) - 2),
      scale: rough.scale * 1.01 ** (Math.floor(i / 5) - 2),
    }));
    const moved = this.#moved(
      near[indexOfMax(near.map((pose) => this.#score(latent, pose, this.#all)))],
      this.#all,
    );
    return latent.map((_, i) =>
      moved[i % moved.length] < 0 ? 0 : latent[i - (i % moved.length) + moved[i % moved.length]],
    );
  }
}
