/** Dense optical flow by Lucas and Kanade's method, from coarse to fine. */

import { gaussianWindow } from '../../core/math/numbers.ts';
import { filterValid, pad, type Plane, product, sampleAt } from '../../core/math/planes.ts';

/** How far each pixel moves, in pixels. */
export interface Flow {
  across: Plane;
  down: Plane;
}

const WINDOW = gaussianWindow(11, 3);
const COARSEST = 24;
const ROUNDS = 3;
const DAMPING = 4;

const smooth = (plane: Plane, window: number[], stride = 1): Plane =>
  filterValid(pad(plane, window.length >> 1, 'replicate'), window, window, stride);

const isInside = ({ width, height }: Plane, x: number, y: number): boolean =>
  x >= 0 && y >= 0 && x <= width - 1 && y <= height - 1;

function build(
  { width, height }: Plane,
  valueAt: (x: number, y: number, i: number) => number,
): Plane {
  const data = new Float64Array(width * height);
  for (let i = 0; i < data.length; i++) data[i] = valueAt(i % width, Math.floor(i / width), i);
  return { width, height, data };
}

/** What lies `share` of the flow away from each pixel. */
export function follow(plane: Plane, { across, down }: Flow, share: number): Plane {
  return build(plane, (x, y, i) =>
    sampleAt(plane, x + share * across.data[i], y + share * down.data[i]),
  );
}

function startOf(from: Plane, to: Plane): Flow {
  if (Math.min(from.width, from.height) < 2 * COARSEST)
    return { across: build(from, () => 0), down: build(from, () => 0) };
  const [small, next] = [from, to].map((plane) => smooth(plane, gaussianWindow(5, 1), 2));
  const coarse = opticalFlow(small, next);
  const [across, down] = [coarse.across, coarse.down].map((plane) =>
    build(from, (x, y) => 2 * sampleAt(plane, x / 2, y / 2)),
  );
  return { across, down };
}

export function opticalFlow(from: Plane, to: Plane): Flow {
  const padded = pad(from, 1, 'replicate');
  const dx = filterValid(padded, [-0.5, 0, 0.5], [0, 1, 0]);
  const dy = filterValid(padded, [0, 1, 0], [-0.5, 0, 0.5]);
  const local = (a: Plane, b: Plane): Float64Array => smooth(product(a, b), WINDOW).data;
  const xx = local(dx, dx);
  const xy = local(dx, dy);
  const yy = local(dy, dy);
  let flow = startOf(from, to);
  for (let round = 0; round < ROUNDS; round++) {
    const moved = follow(to, flow, 1);
    const { across, down } = flow;
    // Each pixel's equation is about its own estimate, so the window solves for the whole flow.
    const target = build(from, (x, y, i) => {
      const seen = isInside(to, x + across.data[i], y + down.data[i]);
      return (
        (seen ? from.data[i] - moved.data[i] : 0) +
        dx.data[i] * across.data[i] +
        dy.data[i] * down.data[i]
      );
    });
    const xt = local(dx, target);
    const yt = local(dy, target);
    // Damping keeps the estimate where there is no texture.
    const solve = (
      own: Float64Array,
      rest: Float64Array,
      [first, second]: Float64Array[],
      [u, v]: Plane[],
    ): Plane =>
      build(
        from,
        (_x, _y, i) =>
          ((rest[i] + DAMPING) * (first[i] + DAMPING * u.data[i]) -
            xy[i] * (second[i] + DAMPING * v.data[i])) /
          ((own[i] + DAMPING) * (rest[i] + DAMPING) - xy[i] ** 2),
      );
    flow = {
      across: solve(xx, yy, [xt, yt], [across, down]),
      down: solve(yy, xx, [yt, xt], [down, across]),
    };
  }
  return flow;
}

/** The length of each movement that the flow back confirms to within a pixel, and 0 for the others. */
export function confirmedLengths(from: Plane, to: Plane): Float64Array {
  const there = opticalFlow(from, to);
  const back = opticalFlow(to, from);
  const [across, down] = [back.across, back.down].map((plane) => follow(plane, there, 1).data);
  return there.across.data.map((u, i) => {
    const v = there.down.data[i];
    return (u + across[i]) ** 2 + (v + down[i]) ** 2 < 1 ? Math.sqrt(u * u + v * v) : 0;
  });
}
