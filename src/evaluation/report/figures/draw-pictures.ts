import type { PictureGrid } from './figure.ts';
import {
  type Drawing,
  LINE_HEIGHT,
  linesOf,
  PAGE_WIDTH,
  rectangle,
  type Shape,
  textAt,
  textBlock,
} from './shapes.ts';

const GAP = 3;
const FRAME_COLOUR = '#e69f00';

/** Pictures need the width of a page. Each keeps its proportions, within a square. */
export function drawPictures({ columns, rows }: PictureGrid): Drawing {
  const side = (PAGE_WIDTH + GAP) / columns.length - GAP;
  const middleOf = (column: number): number => column * (side + GAP) + side / 2;
  const shapes: Shape[] = columns.map((title, column) =>
    textAt(title, middleOf(column), 11, { anchor: 'middle' }),
  );
  let top = 16;
  for (const { label, pictures } of rows) {
    const scales = pictures.map(({ width, height }) => side / Math.max(width, height));
    const rowHeight = Math.max(...pictures.map(({ height }, column) => height * scales[column]));
    for (const [column, { png, frame, ...size }] of pictures.entries()) {
      const fit = Math.min(side / size.width, rowHeight / size.height);
      const [width, height] = [size.width * fit, size.height * fit];
      const x = middleOf(column) - width / 2;
      shapes.push({ kind: 'image', png, x, y: top, width, height });
      if (!frame) continue;
      const [left, upper] = [x + frame.x * fit, top + frame.y * fit];
      const d = rectangle(left, upper, frame.width * fit, frame.height * fit);
      shapes.push({ kind: 'path', d, stroke: FRAME_COLOUR });
    }
    const lines = linesOf(label, PAGE_WIDTH);
    shapes.push(...textBlock(lines, PAGE_WIDTH / 2, top + rowHeight + 12, { anchor: 'middle' }));
    top += rowHeight + LINE_HEIGHT * lines.length + 8;
  }
  return { width: PAGE_WIDTH, height: top - 4, shapes };
}
