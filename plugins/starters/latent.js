// A watermark in the start noise. Tidemark's model draws the picture, and inverts it again.
// The noise is a Float32Array, whose `shape` is [channels, height, width].

export const WATERMARKS = [
  {
    name: 'MyLatentMark',
    score_name: 'votes for the key',
    parameters: { key: 1, share: 0.5 },

    /** @type {(noise: Float32Array, seed: number, settings: Record<string, number>) => Float32Array} */
    embed_noise(noise, seed, { key, share }) {
      const signs = signsOf(key, noise.length);
      const random = randomFrom(seed);
      return noise.map((value, i) => (random() < share ? signs[i] * Math.abs(value) : value));
    },

    /**
     * The score must be higher for marked noise.
     * @type {(noise: Float32Array, settings: Record<string, number>) => object}
     */
    detect_noise(noise, { key }) {
      const signs = signsOf(key, noise.length);
      const votes = noise.reduce((total, value, i) => total + signs[i] * Math.sign(value), 0);
      const score = votes / Math.sqrt(noise.length);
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
