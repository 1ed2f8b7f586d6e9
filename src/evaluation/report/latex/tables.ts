import { partialSentence } from '../../runs/shards.ts';
import { condensed } from '../tables/condense.ts';
import { type Cell, rankOf, type Table, textOf } from '../tables/table.ts';
import { breakable, captionOf, PAGE, SMALL_LINE, smallWidth } from './caption.ts';
import { escapeLatex, withCharacterMacro } from './escape.ts';
import {
  cellWidth,
  type Column,
  COLUMN_GAP,
  continuesGroup,
  type Part,
  partsOf,
} from './table-layout.ts';

/** It holds within one group, so a document's own definitions stay as they are. */
const SETTINGS = [
  `\\footnotesize\\setlength{\\tabcolsep}{${COLUMN_GAP / 2}pt}%`,
  '% The rules are those of booktabs if the document loads it.',
  '\\providecommand{\\toprule}{\\hline}\\providecommand{\\midrule}{\\hline}\\providecommand{\\bottomrule}{\\hline}%',
];
const RANK_COMMANDS = { best: '\\textbf', tied: '\\underline' };
/** For the caption of a later part, and the space around a float. */
const SHORT_CAPTION_HEIGHT = 70;
/** LaTeX fails when too many floats wait for a page. */
const MOST_WAITING = 8;

/** Text that is too wide wraps. A heading lines up by its last line, and any other cell by its first. */
function writeCell(cell: Cell, { width, numeric }: Column, isHeading: boolean): string {
  const rank = rankOf(cell);
  const fits = cellWidth(cell) <= width;
  const text = fits ? escapeLatex(textOf(cell)) : breakable(textOf(cell), width, smallWidth);
  const marked = rank ? `${RANK_COMMANDS[rank]}{${text}}` : text;
  if (fits) return marked;
  const ragged = numeric ? '\\raggedleft' : '\\raggedright';
  return `\\parbox[${isHeading ? 'b' : 't'}]{${width}pt}{${ragged}\\strut ${marked}\\strut}`;
}

function tabular(table: Table, { columns, rows, isGrouped }: Part): string[] {
  const line = (row: Cell[], isHeading = false): string =>
    `${columns.map((column) => writeCell(row[column.index], column, isHeading)).join(' & ')} \\\\`;
  const firstSummary = table.rows.length - (table.summaryRows ?? 0);
  const body = rows.flatMap((row, place) => {
    const cells = table.rows[row];
    if (place === 0) return line(cells);
    if (isGrouped && continuesGroup(table, row)) return line(cells.with(0, ''));
    return isGrouped || row === firstSummary ? ['\\midrule', line(cells)] : line(cells);
  });
  const partial = table.partial && escapeLatex(partialSentence(table.partial));
  return [
    `\\begin{tabular}{${columns.map(({ numeric }) => (numeric ? 'r' : 'l')).join('')}}`,
    '\\toprule',
    line(table.header, true),
    '\\midrule',
    ...body,
    '\\bottomrule',
    ...(partial ? [`\\multicolumn{${columns.length}}{l}{${partial}} \\\\`] : []),
    '\\end{tabular}%',
  ];
}

function partsUnder(table: Table, captionHeight: number, mayGroup = false): Part[] {
  const room = PAGE.height - (table.partial ? SMALL_LINE : 0);
  return partsOf(
    table,
    (part) => room - (part === 0 ? captionHeight : SHORT_CAPTION_HEIGHT),
    mayGroup,
  );
}

const fileOf = (lines: string[]): string => withCharacterMacro(`${lines.join('\n')}\n`);

/** One `tabular` for each part, which needs no package. It defines `\tidemarkcaption`, for use after it in a `table`. */
export function latexTabulars(table: Table): string {
  const caption = captionOf(table.title, table.notes);
  const parts = partsUnder(table, caption.height);
  return fileOf([
    '\\begingroup',
    ...SETTINGS,
    ...parts.flatMap((part, index) => [
      index > 0 ? '\\par\\medskip\\noindent' : '\\noindent',
      ...tabular(table, part),
    ]),
    '\\endgroup',
    `\\gdef\\tidemarkcaption{${caption.latex}}%`,
  ]);
}

/** Parts that fit a page together share a float. */
function pagesOf(parts: Part[], captionHeight: number): Part[][] {
  const pages: Part[][] = [];
  let room = 0;
  for (const part of parts) {
    const height = part.height + 2 * SMALL_LINE;
    if (height > room) {
      room = PAGE.height - (pages.length === 0 ? captionHeight : SHORT_CAPTION_HEIGHT);
      pages.push([]);
    }
    pages[pages.length - 1].push(part);
    room -= height;
  }
  return pages;
}

/** Whole `table` floats with their captions: as many as the table needs pages. The first has the label `tab:NAME`. */
export function latexFloats(whole: Table): string {
  const table = condensed(whole);
  const caption = captionOf(table.title, table.notes, `tab:${table.name}`);
  const pages = pagesOf(partsUnder(table, caption.height, true), caption.height);
  const continued = (page: number): string => {
    const title = `${escapeLatex(table.title, true)}, part ${page + 1} of ${pages.length}`;
    return `\\addtocounter{table}{-1}\\caption[{${title}}]{${title}. The notes of part 1 apply.}`;
  };
  return fileOf(
    pages.flatMap((parts, page) => [
      '\\begin{table}[htbp]',
      page === 0 ? caption.latex : continued(page),
      '\\smallskip\\centering',
      ...SETTINGS,
      ...parts.flatMap((part, index) => [
        ...(index > 0 ? ['\\par\\medskip'] : []),
        ...tabular(table, part),
      ]),
      '\\end{table}',
      ...((page + 1) % MOST_WAITING === 0 ? ['\\clearpage'] : []),
    ]),
  );
}
