/** A plugin whose models write their noise into the bytes of their pictures, and their calls into `log`. */
export const modelPlugin = (log) => `
import { appendFileSync } from 'node:fs';
const note = (...call) => appendFileSync(${JSON.stringify(log)}, JSON.stringify(call) + '\\n');
function picture(noise, width) {
  const data = new Uint8ClampedArray(3 * width * Math.ceil(noise.length / 3 / width));
  data.set(noise.map((value) => 128 + 24 * value));
  return { width, height: data.length / 3 / width, data };
}
const noiseIn = ({ data }, length) => Float32Array.from(data.subarray(0, length), (byte) => (byte - 128) / 24);
function model(name, noise_shape, more) {
  const [channels, height, width] = noise_shape;
  return {
    name,
    noise_shape,
    generate: (noise, prompt, settings) => (note('generate', prompt, settings), picture(noise, width)),
    invert: (image, settings) => (note('invert', image.width, settings), noiseIn(image, channels * height * width)),
    ...more,
  };
}
const AREA = 32 * 32;
const small = [3, 32, 32];
export const MODELS = [
  model('Channels1', [1, 64, 64]),
  model('Channels16', [16, 48, 64]),
  model('Small', small, { image_size: [32, 32], citation: 'Small, 2027', notes: ['It is a toy.'], device: 'an abacus' }),
  model('Tuned', small, { parameters: { num_inference_steps: 28, guidance_scale: 3.5, num_inversion_steps: null, refinement_steps: 0, shift: 3 } }),
  model('Odd', [3, 20, 20], { reads_prompts: false }),
  model('Shapeless', small, { noise_shape: undefined }),
  model('Batched', small, { noise_shape: [1, 1, 3, 32, 32] }),
  model('Misstated', small, { image_size: [64, 64] }),
  model('Overflows', small, { invert: () => new Float32Array(3 * AREA).fill(NaN) }),
  model('Random', small, { generate: (noise) => picture(noise.map(() => Math.random()), 32) }),
  {
    // Like Wan, it keeps the first frame alone, and makes four of each later frame of noise.
    name: 'Clips',
    noise_shape: [3, 3, 32, 32],
    generate(noise) {
      const frameOf = (frame) => Float32Array.from({ length: 3 * AREA }, (_, i) => noise[(3 * Math.floor(i / AREA) + frame) * AREA + (i % AREA)]);
      return [0, 1, 1, 1, 1, 2, 2, 2, 2].map((frame) => picture(frameOf(frame), 32));
    },
    invert(frames) {
      note('invert', frames.length);
      const seen = [0, 4, 8].map((index) => noiseIn(frames[index], 3 * AREA));
      return Float32Array.from({ length: 9 * AREA }, (_, i) => seen[Math.floor(i / AREA) % 3][Math.floor(i / 3 / AREA) * AREA + (i % AREA)]);
    },
  },
];`;
