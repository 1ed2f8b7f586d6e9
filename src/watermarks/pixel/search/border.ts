/** Finds the picture inside a border of one colour. */

import type { Box, RgbImage } from '../../../core/media/image.ts';

/**
 * The mean difference from the border's colour that a line of it may have. The first suits a lossless
 * file, even if the picture's own edge is nearly that colour. The second allows for JPEG's ringing.
 */
const TOLERANCES = [0, 10];

const SMALLEST_SIDE = 64;

interface Edge {
  /** Where the outermost line begins. This and the steps are in pixels. */
  start: number;
  along: number;
  inward: number;
  length: number;
  lines: number;
}

function thicknessAt({ data }: RgbImage, edge: Edge, tolerance: number): number {
  const { start, along, inward, length, lines } = edge;
  const colour = data.subarray(3 * start, 3 * start + 3);
  for (let line = 0; line < lines; line++) {
    let difference = 0;
    for (let i = 0, at = 3 * (start + line * inward); i < length; i++, at += 3 * along) {
      for (let channel = 0; channel < 3; channel++)
        difference += Math.abs(data[at + channel] - colour[channel]);
    }
    if (difference > 3 * length * tolerance) return line;
  }
  return lines;
}

function insideOf(image: RgbImage, tolerance: number): Box {
  const { width, height } = image;
  const rows = { along: 1, length: width, lines: height };
  const columns = { along: width, length: height, lines: width };
  const [top, bottom, left, right] = [
    { ...rows, start: 0, inward: width },
    { ...rows, start: (height - 1) * width, inward: -width },
    { ...columns, start: 0, inward: 1 },
    { ...columns, start: width - 1, inward: -1 },
  ].map((edge) => thicknessAt(image, edge, tolerance));
  return { x: left, y: top, width: width - left - right, height: height - top - bottom };
}

/** The boxes that the picture may have had before it got a border: none, one or two. */
export function insideBorders(image: RgbImage): Box[] {
  const boxes = TOLERANCES.map((tolerance) => insideOf(image, tolerance));
  const areaOf = ({ width, height }: Pick<Box, 'width' | 'height'>): number => width * height;
  return boxes.filter(
    (box, index) =>
      Math.min(box.width, box.height) >= SMALLEST_SIDE &&
      areaOf(box) < areaOf(boxes[index - 1] ?? image),
  );
}
