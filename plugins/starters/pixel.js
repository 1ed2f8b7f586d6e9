// A watermark that is added to finished pictures: a faint grid of lighter and darker cells.

/** @typedef {{ width: number, height: number, data: Uint8ClampedArray }} Picture RGB bytes, row by row. */

const CELLS = 64;

export const WATERMARKS = [
  {
    name: 'MyPixelMark',
    score_name: 'votes for the key',
    parameters: { key: 1, strength: 3 },

    /** @type {(image: Picture, seed: number, settings: Record<string, number>) => Picture} */
    embed(image, seed, { key, strength }) {
      const signs = signsOf(key, CELLS ** 2);
      const data = image.data.map((value, i) => value + strength * signs[cellOf(image, i)]);
      return { ...image, data };
    },

    /**
     * The score must be higher for marked pictures.
     * @type {(image: Picture, settings: Record<string, number>) => object}
     */
    detect(image, { key }) {
      const totals = new Float64Array(CELLS ** 2);
      const counts = new Float64Array(CELLS ** 2);
      image.data.forEach((value, i) => {
        totals[cellOf(image, i)] += value;
        counts[cellOf(image, i)]++;
      });
      const means = totals.map((total, cell) => total / Math.max(1, counts[cell]));
      const signs = signsOf(key, CELLS ** 2);
      // Each cell votes on whether it differs from the one before it as the key says.
      let votes = 0;
      for (let cell = 1; cell < means.length; cell++)
        votes += signs[cell] * Math.sign(means[cell] - means[cell - 1]);
      const score = votes / CELLS;
      return { score, is_watermarked: score > 4 };
    },
  },
];

/** @type {(image: Picture, index: number) => number} */
function cellOf({ width, height }, index) {
  const pixel = Math.floor(index / 3);
  const row = Math.floor((Math.floor(pixel / width) * CELLS) / height);
  return row * CELLS + Math.floor(((pixel % width) * CELLS) / width);
}

/** @type {(key: number, length: number) => number[]} */
function signsOf(key, length) {
  const random = randomFrom(key);
  return Array.from({ length }, () => (random() < 0.5 ? -1 : 1));
}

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
