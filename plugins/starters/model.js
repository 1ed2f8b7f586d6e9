// A model that latent watermarks run on. This one draws its noise as tiles: put your model here.

/** @typedef {{ width: number, height: number, data: Uint8ClampedArray }} Picture RGB bytes, row by row. */

const TILES = 64;
const TILE_SIDE = 4;
const SIDE = TILES * TILE_SIDE;
const CONTRAST = 32;

export const MODELS = [
  {
    name: 'MyModel',
    // Channels, height and width, with any number of channels.
    noise_shape: [3, TILES, TILES],
    image_size: [SIDE, SIDE],

    /**
     * It must draw nothing at random.
     * @type {(noise: Float32Array, prompt: string) => Picture}
     */
    generate(noise, prompt) {
      const grey = 96 + (prompt.length % 64);
      const data = new Uint8ClampedArray(3 * SIDE ** 2).map(
        (_, i) => grey + CONTRAST * noise[tileOf(i)],
      );
      return { width: SIDE, height: SIDE, data };
    },

    /**
     * Gives the noise that the picture came from. Tidemark first brings it to image_size.
     * @type {(image: Picture) => Float32Array}
     */
    invert({ data }) {
      const grey = data.reduce((total, value) => total + value, 0) / data.length;
      const noise = new Float32Array(3 * TILES ** 2);
      for (const [i, value] of data.entries())
        noise[tileOf(i)] += (value - grey) / (CONTRAST * TILE_SIDE ** 2);
      return noise;
    },
  },
];

/**
 * The place in the noise that a byte of the picture shows.
 * @param {number} byte
 */
function tileOf(byte) {
  const pixel = Math.floor(byte / 3);
  const row = Math.floor(pixel / SIDE / TILE_SIDE);
  const column = Math.floor((pixel % SIDE) / TILE_SIDE);
  return ((byte % 3) * TILES + row) * TILES + column;
}
