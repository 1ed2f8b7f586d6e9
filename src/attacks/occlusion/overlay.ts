import { clamp, range } from '../../core/math/numbers.ts';
import type { Box } from '../../core/media/image.ts';
import type { Patch } from '../../core/pixels/kernels.ts';
import { choice, fields, integer } from '../../core/settings/schema.ts';
import { MARKDIFFUSION } from '../attack.ts';
import { defineAttack } from '../define.ts';

type Point = readonly [x: number, y: number];

/** Row by row, the pixels whose centres lie in a straight stroke with square ends. */
export function strokeRows([x0, y0]: Point, [x1, y1]: Point, thickness: number): Box[] {
  const length = Math.hypot(x1 - x0, y1 - y0);
  if (length === 0) return [{ x: x0, y: y0, width: 1, height: 1 }];
  const alongX = (x1 - x0) / length;
  const alongY = (y1 - y0) / length;
  const acrossX = (-alongY * thickness) / 2;
  const acrossY = (alongX * thickness) / 2;
  // Half a pixel more at each end takes in the end points themselves.
  const ax = x0 - alongX / 2;
  const ay = y0 - alongY / 2;
  const bx = x1 + alongX / 2;
  const by = y1 + alongY / 2;
  const corners: Point[] = [
    [ax + acrossX, ay + acrossY],
    [bx + acrossX, by + acrossY],
    [bx - acrossX, by - acrossY],
    [ax - acrossX, ay - acrossY],
  ];
  const heights = corners.map(([, y]) => y);
  const top = Math.ceil(Math.min(...heights));
  return range(Math.ceil(Math.max(...heights)) - top).map((row) => {
    const y = top + row;
    const crossings = corners.flatMap(([px, py], i) => {
      const [qx, qy] = corners[(i + 1) % 4];
      return py <= y !== qy <= y ? [px + ((y - py) * (qx - px)) / (qy - py)] : [];
    });
    const x = Math.ceil(Math.min(...crossings));
    return { x, y, width: Math.ceil(Math.max(...crossings)) - x, height: 1 };
  });
}

export const overlay = defineAttack({
  name: 'Overlay',
  title: 'Overlay',
  summary: 'Scribbles opaque polylines of 3 to 8 points, without antialiasing.',
  citation: MARKDIFFUSION,
  parameters: fields({
    num_strokes: integer(0, 1000, 'How many polylines.').default(10),
    stroke_width: integer(1, 200, 'Thickness in pixels.').default(5),
    stroke_type: choice(['random', 'black', 'white'], 'Colour of each stroke.').default('random'),
  }),
  apply(image, { num_strokes, stroke_width, stroke_type }, { kernels, random }) {
    const reach = Math.min(image.width, image.height) >> 2;
    const wander = (from: number, limit: number): number =>
      clamp(from + random.integer(-reach, reach), 0, limit);
    const level = (): number =>
      stroke_type === 'random' ? random.integer(0, 255) : stroke_type === 'white' ? 255 : 0;
    const patches = range(num_strokes).flatMap((): Patch[] => {
      let point: Point = [random.integer(0, image.width), random.integer(0, image.height)];
      const rows = range(random.integer(3, 8) - 1).flatMap(() => {
        const from = point;
        point = [wander(from[0], image.width), wander(from[1], image.height)];
        return strokeRows(from, point, stroke_width);
      });
      const colour = [level(), level(), level()] as const;
      return rows.map((row) => ({ ...row, colour }));
    });
    return kernels.paint(image, patches);
  },
});
