import { drawHeatMap, drawRadar } from './draw-overview.ts';
import { drawPictures } from './draw-pictures.ts';
import { drawPlot } from './draw-plot.ts';
import type { Figure } from './figure.ts';
import { COLUMN_WIDTH, type Drawing } from './shapes.ts';

/** Lays a figure out, without its title and notes. One that cannot fit `width` is wider. */
export function drawFigure(figure: Figure, width = COLUMN_WIDTH): Drawing {
  const drawing = layOut(figure, width);
  const shapes = drawing.shapes.filter((shape) => shape.kind !== 'path' || shape.d !== '');
  return { width: drawing.width, height: Math.ceil(drawing.height), shapes };
}

function layOut(figure: Figure, width: number): Drawing {
  switch (figure.kind) {
    case 'plot':
      return drawPlot(figure, width);
    case 'heat map':
      return drawHeatMap(figure, width);
    case 'radar':
      return drawRadar(figure);
    case 'pictures':
      return drawPictures(figure);
  }
}
