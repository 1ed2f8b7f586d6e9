import { drawFigure } from '../figures/draw.ts';
import type { Figure } from '../figures/figure.ts';
import { COLUMN_WIDTH, UNITS_PER_INCH } from '../figures/shapes.ts';
import { captionOf, PAGE } from './caption.ts';
import { withCharacterMacro } from './escape.ts';

/** A `figure` float for `charts/NAME.pdf`, with the notes in its caption and the label `fig:NAME`. It needs graphicx. */
export function latexFigure(figure: Figure, notes = figure.notes): string {
  const { width } = drawFigure(figure);
  const inches = `${width / UNITS_PER_INCH}in`;
  const caption = captionOf(figure.title, notes, `fig:${figure.name}`);
  const share = Math.max(0.1, 0.98 - caption.height / PAGE.height).toFixed(2);
  const environment = width > COLUMN_WIDTH ? 'figure*' : 'figure';
  // It keeps its own size unless the page is too small for that.
  const size = `width=\\ifdim\\linewidth<${inches}\\linewidth\\else${inches}\\fi,height=${share}\\textheight,keepaspectratio`;
  return withCharacterMacro(
    [
      `\\begin{${environment}}[tbp]`,
      '\\centering',
      `\\includegraphics[${size}]{charts/${figure.name}.pdf}`,
      caption.latex,
      `\\end{${environment}}`,
      '',
    ].join('\n'),
  );
}
