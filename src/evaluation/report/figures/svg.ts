import { dataUrl, type Markup, markup } from '../../../core/formats/markup.ts';
import { wrapText } from '../text-layout.ts';
import { drawFigure } from './draw.ts';
import type { Figure } from './figure.ts';
import {
  type Drawing,
  FONT_SIZE,
  LINE_HEIGHT,
  type Shape,
  textBlock,
  textWidth,
} from './shapes.ts';

/** CSS that scales a wider font, where one stands in for Helvetica, to the width that the layout assumed. */
export const FONT_ADJUSTMENT = 'font-size-adjust:ch-width 0.556';

/** Those without a value are left out. */
function attributes(values: Record<string, string | number | undefined>): Markup[] {
  return Object.entries(values).flatMap(([name, value]) => {
    if (value === undefined || value === '') return [];
    return markup` ${name}="${typeof value === 'number' ? Number(value.toFixed(2)) : value}"`;
  });
}

function svgShape(shape: Shape): Markup {
  if (shape.kind === 'path') {
    const { d, fill = 'none', stroke, lineWidth, dash, opacity } = shape;
    const line = { stroke, 'stroke-width': lineWidth, 'stroke-dasharray': dash?.join(' ') };
    return markup`<path${attributes({ d, fill, ...line, opacity })}/>`;
  }
  if (shape.kind === 'image') {
    const { png, x, y, width, height } = shape;
    return markup`<image${attributes({ x, y, width, height, href: dataUrl('image/png', png) })}/>`;
  }
  const { text, x, y, anchor, turned, fill } = shape;
  const transform = turned ? `rotate(-90 ${x.toFixed(2)} ${y.toFixed(2)})` : undefined;
  return markup`<text${attributes({ x, y, 'text-anchor': anchor, transform, fill })}>${text}</text>`;
}

function svgOf(drawing: Drawing, label: string, more: Markup[], backdrop?: Markup): Markup {
  const { width, height, shapes } = drawing;
  const common = attributes({
    viewBox: `0 0 ${width} ${height}`,
    width,
    role: 'img',
    'aria-label': label,
    'font-family': 'Helvetica, Arial, Arimo, Liberation Sans, sans-serif',
    'font-size': FONT_SIZE,
    fill: 'currentColor',
    'stroke-linejoin': 'round',
  });
  return markup`<svg${common}${more}>${backdrop}${shapes.map(svgShape)}</svg>`;
}

/** For a page, which shows the title and the notes itself. Its text takes the colour around it. */
export function inlineSvg(figure: Figure, width?: number): Markup {
  return svgOf(drawFigure(figure, width), figure.description, []);
}

/** A standalone file, with dark text on white. The notes are below the drawing, so that it explains itself. */
export function svgFile(figure: Figure): string {
  const drawing = drawFigure(figure);
  const notes = figure.notes.join(' ').replace(/\p{Cc}/gu, ' ');
  const lines = notes ? wrapText(notes, drawing.width - 16, textWidth) : [];
  const height = drawing.height + LINE_HEIGHT * lines.length + 6;
  const shapes = [...drawing.shapes, ...textBlock(lines, 8, drawing.height + 12)];
  const svg = svgOf(
    { ...drawing, height, shapes },
    `${figure.description} ${notes}`.trim(),
    attributes({
      xmlns: 'http://www.w3.org/2000/svg',
      height,
      color: '#16222b',
      style: FONT_ADJUSTMENT,
    }),
    markup`<rect width="100%" height="100%" fill="#fff"/>`,
  );
  return `${svg.text}\n`;
}
