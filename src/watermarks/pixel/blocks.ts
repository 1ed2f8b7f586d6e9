import { mean } from '../../core/math/numbers.ts';
import { blankImage, crop, type RgbImage } from '../../core/media/image.ts';
import { type Carrier, softVotes, STEP } from './carriers.ts';
import { type ChromaForm, readChroma, writeChroma } from './chroma.ts';
import type { PicturePart } from './examiner.ts';
import { lowBand, replaceLowBand } from './haar.ts';

/** A block is 4×4 in the low band, and so this many pixels a side. */
export const BLOCK = 8;

/** How the package sees a picture that OpenCV has loaded. */
export const BYTES: ChromaForm = { reader: 'byte', order: 'BGR' };

export function countBlocks({ width, height }: Pick<RgbImage, 'width' | 'height'>): number {
  return Math.floor(width / BLOCK) * Math.floor(height / BLOCK);
}

/** The carrier of each whole block, row by row. */
export function readCarriers(image: RgbImage, carrier: Carrier, form = BYTES): Float64Array {
  const { width, data } = image;
  const columns = 4 * Math.floor(width / BLOCK);
  const strip = new Float64Array(BLOCK * width);
  const low = new Float64Array(4 * columns);
  const carriers = new Float64Array(countBlocks(image));
  for (let top = 0, block = 0; block < carriers.length; top += BLOCK) {
    readChroma(data, top * width, form, strip);
    lowBand(strip, width, low, columns);
    for (let at = 0; at < columns; at += 4) carriers[block++] = carrier.read(low, at, columns);
  }
  return carriers;
}

/** A copy in which block k carries bit k modulo the length. */
export function writeBits(image: RgbImage, carrier: Carrier, bits: string): RgbImage {
  const { width, height, data } = image;
  const marked = blankImage(width, height);
  // The transform covers the part whose sides are multiples of 4, which may be more than the blocks do.
  const columns = 2 * Math.floor(width / 4);
  const wholeStrip = new Float64Array(BLOCK * width);
  const wholeLow = new Float64Array(4 * columns);
  for (let top = 0, block = 0; top < height; top += BLOCK) {
    const rows = Math.min(BLOCK, height - top);
    const strip = wholeStrip.subarray(0, rows * width);
    const low = wholeLow.subarray(0, 2 * Math.floor(rows / 4) * columns);
    readChroma(data, top * width, BYTES, strip);
    lowBand(strip, width, low, columns);
    for (let at = 0; rows === BLOCK && at + 4 <= columns; at += 4) {
      carrier.write(low, at, columns, bits[block++ % bits.length] === '1' ? 1 : 0);
    }
    replaceLowBand(strip, width, low, columns);
    writeChroma(data, top * width, strip, marked.data);
  }
  return marked;
}

/** Which of a picture's blocks are at hand: rows of `columns`, that begin at `first` and then every `stride`. */
export interface BlockLayout {
  first: number;
  columns: number;
  stride: number;
}

export interface BlockVotes {
  carriers: Float64Array;
  /** Their soft votes. */
  values: Float64Array;
  layout: BlockLayout;
}

/** The blocks that lie wholly in a part of a picture. */
export function readPart(part: PicturePart, carrier: Carrier, form = BYTES): BlockVotes {
  const { image, whole } = part;
  const column = Math.ceil(part.x / BLOCK);
  const row = Math.ceil(part.y / BLOCK);
  const x = BLOCK * column - part.x;
  const y = BLOCK * row - part.y;
  const box = { x, y, width: image.width - x, height: image.height - y };
  const carriers = readCarriers(x + y > 0 ? crop(image, box) : image, carrier, form);
  const stride = Math.floor(whole.width / BLOCK);
  return {
    carriers,
    values: softVotes(carriers, carrier.truncationLoss),
    layout: { first: row * stride + column, columns: Math.floor(box.width / BLOCK), stride },
  };
}

/** The mean of the blocks' values for each bit of a message. A bit with no block gets the mean of all. */
export function meanPerBit(
  values: Float64Array,
  length: number,
  { first, columns, stride }: BlockLayout = { first: 0, columns: values.length, stride: 0 },
): Float64Array {
  const sums = new Float64Array(length);
  const counts = new Uint32Array(length);
  for (let block = 0, start = first; block < values.length; start += stride) {
    for (let column = 0, bit = start % length; column < columns; column++) {
      sums[bit] += values[block++];
      counts[bit]++;
      bit = bit + 1 === length ? 0 : bit + 1;
    }
  }
  const usual = counts.includes(0) && values.length > 0 ? mean(values) : 0;
  return sums.map((sum, bit) => (counts[bit] > 0 ? sum / counts[bit] : usual));
}

/** The published decoder: each block votes, and a mean vote above 127/255 is a 1. */
export function decodeBits(carriers: Float64Array, length: number, layout?: BlockLayout): string {
  const votes = new Float64Array(carriers.length);
  for (let block = 0; block < votes.length; block++) {
    const value = carriers[block];
    votes[block] = value - STEP * Math.floor(value / STEP) > STEP / 2 ? 1 : 0;
  }
  const shares = meanPerBit(votes, length, layout);
  return Array.from(shares, (share) => (share * 255 > 127 ? 1 : 0)).join('');
}
