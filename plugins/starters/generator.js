// A watermark with a generator of its own. This one draws grey tiles: put your model here.

/** @typedef {{ width: number, height: number, data: Uint8ClampedArray }} Picture RGB bytes, row by row. */

const TILES = 32;
const SIDE = 256;

export const WATERMARKS = [
  {
    name: 'MyGeneratorMark',
    score_name: 'votes for the key',
    parameters: { key: 1 },

    /**
     * A sample's two pictures get the same seed.
     * @type {(prompt: string, seed: number, marked: boolean, settings: Record<string, number>) => Picture}
     */
    generate(prompt, seed, marked, { key }) {
      const random = randomFrom(seed + prompt.length);
      const tiles = signsOf(key, TILES ** 2).map(
        (sign) => 64 + 128 * random() + (marked ? 16 * sign : 0),
      );
      const data = new Uint8ClampedArray(3 * SIDE ** 2).map((_, i) => {
        const row = Math.floor(((i / 3 / SIDE) * TILES) / SIDE);
        return tiles[row * TILES + Math.floor((((i / 3) % SIDE) * TILES) / SIDE)];
      });
      return { width: SIDE, height: SIDE, data };
    },

    /**
     * The score must be higher for marked pictures.
     * @type {(image: Picture, settings: Record<string, number>) => object}
     */
    detect({ width, height, data }, { key }) {
      let votes = 0;
      for (const [tile, sign] of signsOf(key, TILES ** 2).entries()) {
        const y = Math.floor(((Math.floor(tile / TILES) + 0.5) * height) / TILES);
        const x = Math.floor((((tile % TILES) + 0.5) * width) / TILES);
        votes += sign * Math.sign(data[3 * (y * width + x)] - 128);
      }
      const score = votes / TILES;
      return { score, is_watermarked: score > 4 };
    },
  },
];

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
