/** VideoShield's spatial localisation, by agreement with the key in cubes of growing size. */

import { mean } from '../../../core/math/numbers.ts';
import { filterValid, pad, type Plane, pool } from '../../../core/math/planes.ts';

export interface Levels {
  /** For each level, the agreement below which a cube counts as changed, and above which as intact. */
  low: readonly number[];
  high: readonly number[];
}

/** Changed places agree by chance, at 0.5, and intact ones come close to 1. */
const INTACT = 0.72;

/** `agreements` holds, for each frame, the share of its channels at each place that have the key's sign. */
export function changedPlaces(
  agreements: readonly (Plane | undefined)[],
  { low, high }: Levels,
): (Uint8Array | undefined)[] {
  return agreements.map((own, frame) => {
    if (!own) return undefined;
    const levels = low.map((_, level) => {
      const side = 2 ** level;
      const start = frame - (frame % side);
      const planes = agreements.slice(start, start + side).filter((plane) => plane !== undefined);
      const data = own.data.map((_, i) => mean(planes.map((plane) => plane.data[i])));
      const cubes = pool(pad({ ...own, data }, side, 'replicate'), side);
      return (i: number): number => {
        const share =
          cubes.data[
            (1 + Math.floor(i / own.width / side)) * cubes.width +
              1 +
              Math.floor((i % own.width) / side)
          ];
        return share < low[level] ? 0 : share > high[level] ? 1 : share;
      };
    });
    const fused = {
      ...own,
      data: own.data.map((_, i) => mean(levels.map((valueAt) => valueAt(i)))),
    };
    // A place has only four signs, so its neighbours have a say.
    return Uint8Array.from(
      filterValid(pad(fused, 1, 'replicate'), [1 / 3, 1 / 3, 1 / 3]).data,
      (value) => Number(value < INTACT),
    );
  });
}
