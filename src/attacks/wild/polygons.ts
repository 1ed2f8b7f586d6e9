/** Antialiased polygons. A canvas would draw them differently in each browser. */

import { clamp } from '../../core/math/numbers.ts';
import type { Box, RgbImage } from '../../core/media/image.ts';
import type { Colour } from './simulation.ts';

export type Point = readonly [x: number, y: number];
/** Closed contours. One that runs the other way round is a hole. */
export type Shape = readonly (readonly Point[])[];

/** The cosine and sine of 6°. */
const TURN: Point = [0.9945218953682733, 0.10452846326765347];

export function rotated([x, y]: Point, [cosine, sine]: Point): Point {
  return [cosine * x - sine * y, sine * x + cosine * y];
}

/** The unit vector at `sixtieths` of a turn, clockwise from the right. */
export function direction(sixtieths: number): Point {
  let point: Point = [1, 0];
  for (let turn = 0; turn < (sixtieths + 60) % 60; turn++) point = rotated(point, TURN);
  return point;
}

/** Points of a circle, from and to so many sixtieths of a turn. */
export function arc([x, y]: Point, radius: number, from = 0, to = 59): Point[] {
  return Array.from({ length: Math.abs(to - from) + 1 }, (_, index) => {
    const [across, down] = direction(from + Math.sign(to - from) * index);
    return [x + radius * across, y + radius * down];
  });
}

export function placed(shape: Shape, [x, y]: Point, scale: number, turn: Point = [1, 0]): Shape {
  return shape.map((contour) =>
    contour.map((point) => {
      const [across, down] = rotated(point, turn);
      return [x + scale * across, y + scale * down];
    }),
  );
}

/** The pixels of `limit` that lie within `reach` of the points' bounding box. */
function boundsOf(points: readonly Point[], reach: number, limit: Box): Box {
  const span = (axis: number, start: number, length: number): [number, number] => {
    const values = points.map((point) => point[axis]);
    const low = clamp(Math.floor(Math.min(...values) - reach), start, start + length);
    return [low, clamp(Math.ceil(Math.max(...values) + reach), low, start + length) - low];
  };
  const [x, width] = span(0, limit.x, limit.width);
  const [y, height] = span(1, limit.y, limit.height);
  return { x, y, width, height };
}

/** Lowers each pixel's squared distance to that from this edge, where the edge is within reach. */
function measureEdge(squares: Float32Array, box: Box, from: Point, to: Point, reach: number): void {
  const near = boundsOf([from, to], reach, box);
  const dx = to[0] - from[0];
  const dy = to[1] - from[1];
  const squaredLength = dx * dx + dy * dy || 1;
  for (let y = near.y; y < near.y + near.height; y++) {
    for (let x = near.x; x < near.x + near.width; x++) {
      const px = x + 0.5 - from[0];
      const py = y + 0.5 - from[1];
      const along = clamp((px * dx + py * dy) / squaredLength, 0, 1);
      const across = px - along * dx;
      const down = py - along * dy;
      const index = (y - box.y) * box.width + x - box.x;
      squares[index] = Math.min(squares[index], across * across + down * down);
    }
  }
}

/** In each row that the edge crosses, changes the winding number of the first pixel to its right. */
function crossEdge(changes: Int8Array, box: Box, [x0, y0]: Point, [x1, y1]: Point): void {
  const top = Math.max(box.y, Math.ceil(Math.min(y0, y1) - 0.5));
  const bottom = Math.min(box.y + box.height, Math.ceil(Math.max(y0, y1) - 0.5));
  for (let y = top; y < bottom; y++) {
    const crossing = x0 + ((y + 0.5 - y0) * (x1 - x0)) / (y1 - y0);
    const column = Math.max(0, Math.ceil(crossing - 0.5) - box.x);
    if (column < box.width) changes[(y - box.y) * box.width + column] += Math.sign(y1 - y0);
  }
}

/** Paints into `canvas`. The shape grows by `outline` pixels on every side, and may reach outside. */
export function fillShape(canvas: RgbImage, shape: Shape, colour: Colour, outline = 0): void {
  const { width, height, data } = canvas;
  const reach = outline + 1;
  const box = boundsOf(shape.flat(), reach, { x: 0, y: 0, width, height });
  const squares = new Float32Array(box.width * box.height).fill(reach * reach);
  const changes = new Int8Array(squares.length);
  for (const contour of shape) {
    for (const [index, from] of contour.entries()) {
      const to = contour[(index + 1) % contour.length];
      measureEdge(squares, box, from, to, reach);
      crossEdge(changes, box, from, to);
    }
  }
  for (let y = 0, index = 0; y < box.height; y++) {
    for (let x = 0, winding = 0; x < box.width; x++, index++) {
      winding += changes[index];
      const depth = (winding === 0 ? -1 : 1) * Math.sqrt(squares[index]);
      const share = Math.min(1, 0.5 + outline + depth);
      const start = 3 * ((box.y + y) * width + box.x + x);
      for (let i = start; share > 0 && i < start + 3; i++)
        data[i] = Math.round(data[i] + share * (colour[i - start] - data[i]));
    }
  }
}
