/** Heckbert's median cut, with Pillow's choices. */

import { sum } from '../../core/math/numbers.ts';
import { indexOfMax } from '../../core/math/tensor.ts';
import type { RgbImage } from '../../core/media/image.ts';
import { fields, integer } from '../../core/settings/schema.ts';
import { defineAttack } from '../define.ts';
import { simulationNote } from './simulation.ts';

/** Low bits are dropped until no more colours than this are left. */
const MOST_BINS = 65_536;
/** How much the range of red, green and blue counts when a box is cut. */
const AXIS_WEIGHTS = [77, 150, 29];

/** The pixels that have one colour once the low bits are dropped. */
interface Bin {
  colour: number[];
  count: number;
  /** Of the pixels' exact red, green and blue. */
  totals: number[];
}

interface ColourBox {
  bins: Bin[];
  count: number;
}

function binsOf(data: Uint8Array, dropped = 0): Bin[] {
  const bits = 8 - dropped;
  const places = new Int32Array(1 << (3 * bits));
  const bins: Bin[] = [];
  for (let i = 0; i < data.length; i += 3) {
    const red = data[i] >> dropped;
    const green = data[i + 1] >> dropped;
    const blue = data[i + 2] >> dropped;
    const key = (((red << bits) | green) << bits) | blue;
    places[key] ||= bins.push({ colour: [red, green, blue], count: 0, totals: [0, 0, 0] });
    if (bins.length > MOST_BINS) return binsOf(data, dropped + 1);
    const bin = bins[places[key] - 1];
    bin.count++;
    for (let channel = 0; channel < 3; channel++) bin.totals[channel] += data[i + channel];
  }
  return bins;
}

function boxOf(bins: Bin[]): ColourBox {
  return { bins, count: sum(bins.map(({ count }) => count)) };
}

/** Cuts across the widest channel, below the value of the median pixel. */
function cut({ bins, count }: ColourBox): ColourBox[] {
  const histograms = AXIS_WEIGHTS.map((_, axis) => {
    const counts = new Int32Array(256);
    for (const bin of bins) counts[bin.colour[axis]] += bin.count;
    return { counts, low: counts.findIndex(Boolean), high: counts.findLastIndex(Boolean) };
  });
  const axis = indexOfMax(histograms.map(({ low, high }, i) => (high - low) * AXIS_WEIGHTS[i]));
  const { counts, low, high } = histograms[axis];
  let median = high;
  for (let above = counts[high]; 2 * above <= count; above += counts[median]) median--;
  const isUpper = ({ colour }: Bin): boolean => colour[axis] >= Math.max(median, low + 1);
  return [boxOf(bins.filter(isUpper)), boxOf(bins.filter((bin) => !isUpper(bin)))];
}

function paletteOf({ data }: RgbImage, size: number): number[][] {
  const boxes = [boxOf(binsOf(data))];
  while (boxes.length < size) {
    const fullest = indexOfMax(boxes.map(({ bins, count }) => (bins.length > 1 ? count : 0)));
    if (boxes[fullest].bins.length === 1) break;
    boxes.splice(fullest, 1, ...cut(boxes[fullest]));
  }
  return boxes.map(({ bins, count }) =>
    AXIS_WEIGHTS.map((_, channel) =>
      Math.round(sum(bins.map(({ totals }) => totals[channel])) / count),
    ),
  );
}

function nearest(palette: Uint8Array, red: number, green: number, blue: number): number {
  let best = 0;
  for (let i = 0, least = Infinity; i < palette.length; i += 3) {
    const dr = palette[i] - red;
    const dg = palette[i + 1] - green;
    const db = palette[i + 2] - blue;
    const distance = dr * dr + dg * dg + db * db;
    if (distance >= least) continue;
    least = distance;
    best = i;
  }
  return best;
}

export const colourQuantisation = defineAttack({
  name: 'ColourQuantisation',
  title: 'Colour quantisation',
  summary:
    'Simulates saving as a GIF or an 8-bit PNG: each pixel takes the nearest colour of a palette found by median cut.',
  citation: "As Pillow's quantize, except for how ties are broken",
  parameters: fields({ colours: integer(2, 256, "The palette's size.").default(64) }),
  notes: simulationNote(
    'It has a median-cut palette and no dithering, which many real encoders add.',
  ),
  apply(image, { colours }) {
    const palette = Uint8Array.from(paletteOf(image, colours).flat());
    // For each colour met so far, one more than the place of its palette entry.
    const known = new Uint16Array(1 << 24);
    const data = new Uint8Array(image.data);
    for (let i = 0; i < data.length; i += 3) {
      const key = (data[i] << 16) | (data[i + 1] << 8) | data[i + 2];
      known[key] ||= 1 + nearest(palette, data[i], data[i + 1], data[i + 2]);
      for (let channel = 0; channel < 3; channel++)
        data[i + channel] = palette[known[key] - 1 + channel];
    }
    return { ...image, data };
  },
});
