import { range, roundHalfEven } from '../../../core/math/numbers.ts';
import type { LatentShape } from '../../../core/math/tensor.ts';

/** The authors tell rings apart by this value, and a tie goes to the lowest. */
const tagOf = (ring: number): number => (200 - 4 * ring) * (ring % 2 ? -1 : 1);

/**
 * RingID's rings, which a rotation maps onto themselves better than circles of pixels: a spoke of
 * `count` bins is turned degree by degree about zero frequency, and each bin joins the ring that
 * lands on it most often. Bins that none lands on get −1.
 */
export function roundedRings([, height, width]: LatentShape, count: number): number[] {
  const turns = range(360).map((degrees) =>
    [Math.cos, Math.sin].map((of) => of((degrees * Math.PI) / 180)),
  );
  return range(height * width).map((place) => {
    const x = (place % width) - (width >> 1);
    const y = Math.floor(place / width) - (height >> 1);
    if (Math.hypot(x, y) > count + 1) return -1;
    const hits = new Array<number>(count).fill(0);
    for (const [cos, sin] of turns) {
      const [along, across] = [x * cos - y * sin, x * sin + y * cos].map((value) =>
        roundHalfEven(Math.fround(value)),
      );
      if (across === 0 && along >= 0 && along < count) hits[along]++;
    }
    const [best] = range(count).sort((a, b) => hits[b] - hits[a] || tagOf(a) - tagOf(b));
    return hits[best] > 0 ? best : -1;
  });
}
