import { clamp } from '../../core/math/numbers.ts';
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

const PAPER: Colour = [243, 240, 230];
/** All three inks on top of each other. */
const DARKEST: Colour = [40, 36, 42];
/** The cosine and sine of the screens of cyan, magenta and yellow: 15°, 75° and 0°. */
const SCREENS = [
  [0.9659, 0.2588],
  [0.2588, 0.9659],
  [1, 0],
];
/** From one halftone dot to the next, in pixels. */
const PITCH = 4.2;

function towards(from: number, to: number, share: number): number {
  return from + share * (to - from);
}

/** Halftones with cyan, magenta and yellow, whose dots spread, on paper that the printer feeds unevenly. */
function print({ width, height, data }: RgbImage, strength: number, random: Random): RgbImage {
  const [bands, bandStart, screenStart] = [
    uniformIn(random, 9, 16),
    random.uniform(),
    random.uniform(),
  ];
  const result = new Uint8ClampedArray(data.length);
  for (const [channel, [cosine, sine]] of SCREENS.entries()) {
    const paper = towards(255, PAPER[channel], strength);
    const darkest = towards(0, DARKEST[channel], strength);
    for (let y = 0; y < height; y++) {
      const banding = 1 + 0.025 * strength * wave(bandStart + (bands * y) / height);
      for (let x = 0, pixel = 3 * y * width; x < width; x++, pixel += 3) {
        // Each ink also absorbs some of the other colours, which dulls the picture.
        const grey = (data[pixel] + data[pixel + 1] + data[pixel + 2]) / 3;
        const wanted = 1 - towards(data[pixel + channel], grey, 0.3 * strength) / 255;
        const ink = banding * (wanted + 0.3 * strength * wanted * (1 - wanted));
        const along = wave(screenStart + (cosine * x + sine * y) / PITCH);
        const across = wave(screenStart + (cosine * y - sine * x) / PITCH);
        const dot = clamp(0.5 + 3 * (ink - 0.5 + 0.2 * (along + across)), 0, 1);
        result[pixel + channel] = towards(paper, darkest, towards(ink, dot, 0.6 * strength));
      }
    }
  }
  return { width, height, data: new Uint8Array(result.buffer) };
}

export const printAndScan = defineAttack({
  name: 'PrintAndScan',
  title: 'Print and scan (simulated)',
  summary:
    'Simulates a colour print on a flatbed scanner: halftone dots, duller inks, off-white paper, banding, a slight turn, blur and noise.',
  citation: OWN_SIMULATION,
  parameters: fields({
    strength: number(0, 1, 'Scales every effect. 0 is no change.').default(0.5),
    aligned: flag(
      'Leave out the turn and the shift, as if the picture had been found and straightened exactly.',
    ).default(false),
  }),
  notes: simulationNote(
    'Its halftone, inks, blur and noise were set by eye, and fitted to no real printer or scanner. It does not show that a mark survives real paper.',
  ),
  async apply(image, { strength, aligned }, context) {
    const { random } = context;
    const upTo = (most: number): number => strength * uniformIn(random, -most, most);
    const view: View = {
      distance: 1 + 0.05 * strength,
      skew: upTo(0.035),
      shift: [upTo(0.01), upTo(0.01)],
      tilt: [0, 0],
    };
    const printed = print(image, strength, random);
    const scanned = aligned ? printed : project(printed, view, PAPER);
    return addGrain(await blur(scanned, 1.1 * strength, context), 5 * strength, context);
  },
});
