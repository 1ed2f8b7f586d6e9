import type { RgbImage } from '../../core/media/image.ts';
import type { Random } from '../../core/random/random.ts';
import { fields, flag, number } from '../../core/settings/schema.ts';
import { defineAttack } from '../define.ts';
import {
  addGrain,
  blur,
  type Colour,
  OWN_SIMULATION,
  simulationNote,
  uniformIn,
  wave,
} from './simulation.ts';
import { project, type View } from './view.ts';

const BEZEL: Colour = [10, 10, 12];
/** The change of each channel's gain at a strength of 1. A camera sees a screen's white as blue. */
const TINT = [-0.08, 0.02, 0.14];
/** The period of the screen's grid in the photograph, in pixels. */
const GRID = 3.3;

/** The phase of moiré fringes in turns. The lens and the tilt bend the two grids against each other, so it is quadratic. */
function fringesOf(random: Random): (u: number, v: number) => number {
  const [a, b, c, d, e] = [26, 26, 22, 22, 22].map((most) => uniformIn(random, -most, most));
  const across = a + 10 * Math.sign(a);
  return (u, v) => u * (across + c * u + d * v) + v * (b + e * v);
}

/** Moiré, the screen's grid, the camera's tone curve and white balance, vignetting and glare. */
function expose({ width, height, data }: RgbImage, strength: number, random: Random): RgbImage {
  const side = Math.max(width, height);
  const colourFringes = fringesOf(random);
  const greyFringes = fringesOf(random);
  const glareX = (uniformIn(random, -0.4, 0.4) * width) / side;
  const glareY = (uniformIn(random, -0.4, 0.1) * height) / side;
  const tones = new Float64Array(256).map((_, byte) => {
    const value = byte / 255;
    return 255 * (value + 0.6 * strength * (value * value * (3 - 2 * value) - value));
  });
  const gains = TINT.map((tint) => 1 + strength * tint);
  const columnGrid = new Float64Array(width).map((_, x) => wave(x / GRID));
  const result = new Uint8ClampedArray(data.length);
  for (let y = 0, i = 0; y < height; y++) {
    const v = (y - height / 2) / side;
    const rowGrid = wave(y / GRID);
    for (let x = 0; x < width; x++) {
      const u = (x - width / 2) / side;
      const phase = colourFringes(u, v);
      const pattern = 0.05 * wave(greyFringes(v, u)) + 0.07 * (columnGrid[x] + rowGrid);
      const light = 1 + strength * (0.08 + pattern - 0.9 * (u * u + v * v));
      const fromGlare = 1 + 9 * ((u - glareX) * (u - glareX) + (v - glareY) * (v - glareY));
      const veil = strength * (16 + 60 / (fromGlare * fromGlare));
      for (let channel = 0; channel < 3; channel++, i++) {
        // A pixel's three colours lie side by side, so their fringes are a third of a turn apart.
        const moire = 0.07 * strength * wave(phase + channel / 3);
        result[i] = gains[channel] * (light + moire) * (veil + tones[data[i]] * (1 - veil / 255));
      }
    }
  }
  return { width, height, data: new Uint8Array(result.buffer) };
}

export const screenPhoto = defineAttack({
  name: 'ScreenPhoto',
  title: 'Screen photo (simulated)',
  summary:
    'Simulates a phone pointed at a monitor: perspective, blur, moiré, glare, vignetting, a blue cast, noise and JPEG.',
  citation: OWN_SIMULATION,
  parameters: fields({
    strength: number(0, 1, 'Scales every effect. At 0, only JPEG at 95 is left.').default(0.5),
    aligned: flag(
      'Leave out the perspective, as if the picture had been found and straightened exactly.',
    ).default(false),
  }),
  notes: simulationNote(
    'Its perspective, blur, moiré, glare and noise were set by eye, and fitted to no real screen or camera. It does not show that a mark survives a real photograph.',
  ),
  async apply(image, { strength, aligned }, context) {
    const { random, kernels } = context;
    const upTo = (most: number): number => strength * uniformIn(random, -most, most);
    const view: View = {
      distance: 1 + 0.16 * strength,
      skew: upTo(0.06),
      shift: [upTo(0.02), upTo(0.02)],
      tilt: [upTo(0.3), upTo(0.3)],
    };
    const seen = aligned ? image : project(image, view, BEZEL);
    const exposed = expose(await blur(seen, 1.4 * strength, context), strength, random);
    return kernels.jpeg(addGrain(exposed, 6 * strength, context), Math.round(95 - 15 * strength));
  },
});
