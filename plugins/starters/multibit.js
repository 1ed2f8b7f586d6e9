// A watermark that carries bits. Tidemark draws the messages and does the statistics.

/** @typedef {{ width: number, height: number, data: Uint8ClampedArray }} Picture RGB bytes, row by row. */

const CELLS = 128;
const BITS = 48;
// Each cell of a grid carries one bit, with a weight that is its own.
let state = 1;
const random = () => (state = (state * 48271) % 2147483647) / 2147483647;
const OWNER = Array.from({ length: CELLS ** 2 }, () => Math.floor(BITS * random()));
const WEIGHT = OWNER.map(() => Math.sqrt(12) * (random() - 0.5));

export const WATERMARKS = [
  {
    name: 'MyMultiBitMark',
    message_length: BITS,
    parameters: { strength: 2.5 },

    /** @type {(image: Picture, bits: number[], settings: Record<string, number>) => Picture} */
    encode(image, bits, { strength }) {
      const change = WEIGHT.map((weight, cell) => strength * weight * (2 * bits[OWNER[cell]] - 1));
      return { ...image, data: image.data.map((value, i) => value + change[cellAt(image, i)]) };
    },

    /**
     * Gives bits, or logits: above 0 is a 1.
     * @type {(image: Picture) => Float64Array}
     */
    decode(image) {
      const [sums, sizes] = [0, 0].map(() => new Float64Array(CELLS ** 2));
      for (let i = 0; i < image.data.length; i++) {
        sums[cellAt(image, i)] += image.data[i];
        sizes[cellAt(image, i)]++;
      }
      const means = sums.map((sum, cell) => sum / Math.max(1, sizes[cell]));
      const logits = new Float64Array(BITS);
      for (let cell = CELLS; cell < means.length - CELLS; cell++) {
        const around =
          means[cell - 1] + means[cell + 1] + means[cell - CELLS] + means[cell + CELLS];
        logits[OWNER[cell]] += WEIGHT[cell] * Math.tanh((means[cell] - around / 4) / 4);
      }
      return logits;
    },
  },
];

/** @type {(image: Picture, index: number) => number} */
function cellAt({ width, height }, index) {
  const x = Math.floor(index / 3) % width;
  const y = Math.floor(index / 3 / width);
  return Math.floor((y * CELLS) / height) * CELLS + Math.floor((x * CELLS) / width);
}
