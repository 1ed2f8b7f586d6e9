// An attack. This one moves each row sideways by a random distance.

/** @typedef {{ width: number, height: number, data: Uint8ClampedArray }} Picture RGB bytes, row by row. */

export const ATTACKS = [
  {
    name: 'MyAttack',
    parameters: { pixels: 4 },

    /**
     * Draw anything random from `seed`, so that a run can be repeated.
     * @type {(image: Picture, seed: number, settings: Record<string, number>) => Picture}
     */
    apply({ width, height, data }, seed, { pixels }) {
      const random = randomFrom(seed);
      const moved = new Uint8ClampedArray(data.length);
      for (let y = 0; y < height; y++) {
        const shift = Math.round(pixels * (2 * random() - 1));
        for (let x = 0; x < width; x++) {
          const from = 3 * (y * width + Math.min(width - 1, Math.max(0, x + shift)));
          moved.set(data.subarray(from, from + 3), 3 * (y * width + x));
        }
      }
      return { width, height, data: moved };
    },
  },
];

/**
 * Gives a function that draws from 0 to 1. The same seed gives the same draws.
 * @param {number} seed
 */
function randomFrom(seed) {
  return () => {
    seed = (seed + 0x9e3779b9) | 0;
    let bits = Math.imul(seed ^ (seed >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return ((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32;
  };
}
