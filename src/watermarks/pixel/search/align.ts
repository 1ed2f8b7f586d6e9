/**
 * Finds where a scaled or cropped copy lies in its original. Only brightness is compared, and no message
 * is known here, so the place that is found cannot favour a mark.
 */

import { range } from '../../../core/math/numbers.ts';
import type { Box, RgbImage } from '../../../core/media/image.ts';
import type { ImageSize } from '../../../core/pixels/fit.ts';
import type { OnProgress } from '../../../core/progress.ts';
import { lumaPyramid, type Pyramid, samplerOf } from './luma.ts';
import { type Orientation, ORIENTATIONS, uprightSize } from './orientations.ts';

/** One way to take the copy. */
interface Pose {
  /** The part of the copy that shows the picture. */
  frame: Box;
  orientation: Orientation;
}

export interface Alignment extends Pose {
  /** The part of the original that it shows. */
  box: Box;
  correlation: number;
}

/** The first search compares this many samples a side. */
const COARSE_GRID = 10;
/** It tries boxes from the largest that fits down to 0.3 of its sides. */
const SCALES = range(18).map((step) => 0.93 ** step);
const CANDIDATES = 12;
const LEAST_CORRELATION = 0.9;

/** Changes of x, y, width and height: each edge alone, and then two or four together. */
const MOVES = [
  [1, 0, -1, 0],
  [0, 1, 0, -1],
  [0, 0, 1, 0],
  [0, 0, 0, 1],
  [1, 0, 0, 0],
  [0, 1, 0, 0],
  [-1, -1, 2, 2],
].flatMap((move) => [move, move.map((change) => -change)]);

/** Gives the correlation of the copy with a box of the original, on `grid` samples a side. */
function matcherOf(
  [copy, original]: Pyramid[],
  { frame, orientation, box: about }: Pose & { box: ImageSize },
  grid: number,
  blur: number,
): (box: Box) => number {
  const { transposed, fromRight, fromBottom } = orientation;
  const scale = Math.sqrt((frame.width * frame.height) / (about.width * about.height));
  const inCopy = samplerOf(copy, blur * scale);
  const inOriginal = samplerOf(original, Math.max(blur, 1 / scale));
  const shares = range(grid).map((i) => (i + 0.5) / grid);
  const samples = shares.flatMap((v) =>
    shares.map((u) => {
      const [across, down] = transposed ? [v, u] : [u, v];
      return inCopy(
        frame.x + frame.width * (fromRight ? 1 - across : across),
        frame.y + frame.height * (fromBottom ? 1 - down : down),
      );
    }),
  );
  const centre = samples.reduce((total, value) => total + value) / samples.length;
  const wanted = Float64Array.from(samples, (value) => value - centre);
  const power = wanted.reduce((total, value) => total + value * value, 0);
  return ({ x, y, width, height }) => {
    let total = 0;
    let squares = 0;
    let product = 0;
    for (let row = 0, i = 0; row < grid; row++) {
      for (let column = 0; column < grid; column++) {
        const value = inOriginal(x + width * shares[column], y + height * shares[row]);
        total += value;
        squares += value * value;
        product += value * wanted[i++];
      }
    }
    return product / Math.sqrt((power + 1) * (squares - total ** 2 / wanted.length + 1));
  };
}

const sideOf = ({ width, height }: ImageSize): number => Math.sqrt(width * height);

/** Places from 0 to `room`, at most `step` apart. */
function placesIn(room: number, step: number): number[] {
  const count = Math.ceil(room / step);
  return range(count + 1).map((i) => (count && (i * room) / count) || 0);
}

/** The best place for each size of box. The first size is the whole original, which allows for stretching. */
function coarseMatches(pyramids: Pyramid[], pose: Pose, whole: ImageSize): Alignment[] {
  const { width, height } = uprightSize(pose.frame, pose.orientation);
  const largest = Math.min(whole.width / width, whole.height / height);
  const sizes = SCALES.map((scale) => ({
    width: width * largest * scale,
    height: height * largest * scale,
  }));
  return [whole, ...sizes].map((size) => {
    const cell = sideOf(size) / COARSE_GRID;
    const match = matcherOf(pyramids, { ...pose, box: size }, COARSE_GRID, cell);
    // The limit keeps the search short for a thin copy.
    const step = Math.max(cell / 1.5, sideOf(whole) / 64);
    let best = { ...pose, box: { x: 0, y: 0, ...size }, correlation: -Infinity };
    for (const y of placesIn(whole.height - size.height, step)) {
      for (const x of placesIn(whole.width - size.width, step)) {
        const box = { x, y, width: size.width, height: size.height };
        const correlation = match(box);
        if (correlation > best.correlation) best = { ...pose, box, correlation };
      }
    }
    return best;
  });
}

/** Moves the box's edges by `step` for as long as that helps. */
function climb(pyramids: Pyramid[], start: Alignment, grid: number, step: number): Alignment {
  const match = matcherOf(pyramids, start, grid, Math.max(1, 2 * step));
  let best = { ...start, correlation: match(start.box) };
  for (let round = 0, before; round < 12 && best !== before; round++) {
    before = best;
    for (const [dx, dy, dWidth, dHeight] of MOVES) {
      const { x, y, width, height } = best.box;
      const box = {
        x: x + step * dx,
        y: y + step * dy,
        width: Math.max(1, width + step * dWidth),
        height: Math.max(1, height + step * dHeight),
      };
      const correlation = match(box);
      if (correlation > best.correlation) best = { ...best, box, correlation };
    }
  }
  return best;
}

/** Climbs with ever smaller steps. */
function refine(pyramids: Pyramid[], start: Alignment, grid: number, steps: number[]): Alignment {
  return steps.reduce((found, step) => climb(pyramids, found, grid, step), start);
}

function inWholePixels({ x, y, width, height }: Box, whole: ImageSize): Box {
  const left = Math.max(0, Math.round(x));
  const top = Math.max(0, Math.round(y));
  const right = Math.min(whole.width, Math.round(x + width));
  const bottom = Math.min(whole.height, Math.round(y + height));
  return { x: left, y: top, width: right - left, height: bottom - top };
}

const bestFirst = (a: Alignment, b: Alignment): number => b.correlation - a.correlation;

/** `frames` are the parts of the copy that may show the picture. Undefined if none is like the original. */
export async function align(
  copy: RgbImage,
  frames: readonly Box[],
  original: RgbImage,
  onProgress?: OnProgress,
): Promise<Alignment | undefined> {
  if (Math.min(copy.width, copy.height, original.width, original.height) < 16) return undefined;
  const pyramids = [copy, original].map(lumaPyramid);
  const whole = { width: original.width, height: original.height };
  const poses = frames.flatMap((frame) =>
    ORIENTATIONS.map((orientation) => ({ frame, orientation })),
  );
  const matches: Alignment[] = [];
  for (const [index, pose] of poses.entries()) {
    await onProgress?.(index / poses.length);
    matches.push(...coarseMatches(pyramids, pose, whole));
  }
  const [likeliest] = matches
    .sort(bestFirst)
    .slice(0, CANDIDATES)
    .map((match) => {
      const steps = [24, 48, 96, 192].map((parts) => sideOf(match.box) / parts);
      return refine(pyramids, match, 28, steps);
    })
    .sort(bestFirst);
  const halvings = Math.max(0, Math.ceil(Math.log2(sideOf(likeliest.box) / 128)));
  const steps = range(halvings + 3).map((i) => 2 ** (halvings - i));
  const found = refine(pyramids, likeliest, 96, steps);
  const box = inWholePixels(found.box, whole);
  const isFound = found.correlation >= LEAST_CORRELATION && Math.min(box.width, box.height) >= 16;
  return isFound ? { ...found, box } : undefined;
}
