/** The style of `report.html`, and its tables and figures. */

import { countOf } from '../../core/formats/display.ts';
import { Markup, markup } from '../../core/formats/markup.ts';
import { range } from '../../core/math/numbers.ts';
import { condensed } from './tables/condense.ts';
import type { Figure } from './figures/figure.ts';
import { FONT_ADJUSTMENT, inlineSvg } from './figures/svg.ts';
import {
  type Cell,
  keyColumnCount,
  numericColumns,
  rankOf,
  type Table,
  textOf,
} from './tables/table.ts';

/** A table with more rows starts folded, unless it leads the report. */
const MOST_ROWS = 16;
/** A table with more columns than the page has room for is cut into several. */
const MOST_COLUMNS = 11;
const LONG_WORD = /\S{16}/;

export const STYLE = new Markup(`
:root{color-scheme:light dark;--ink:#16222b;--soft:#55646f;--line:#d9e0e5;--page:#fff;--accent:#0b6e78}
@media(prefers-color-scheme:dark){:root{--ink:#e4ebf0;--soft:#9aaab6;--line:#2b3842;--page:#10171c;--accent:#5cc8d2}}
body{font:15px/1.5 system-ui,sans-serif;color:var(--ink);background:var(--page);max-width:64rem;margin:2rem auto;padding:0 1rem;overflow-wrap:anywhere}
h1{margin:0;font-size:1.6rem;line-height:1.25}h2{margin:2.2rem 0 .6rem;font-size:1.2rem}
small,.soft{color:var(--soft)}small{display:block;font-size:.82rem}summary{cursor:pointer;padding:.2rem 0}
.findings{border-left:3px solid var(--accent);padding-left:1rem}.findings p{font-size:1.1rem;margin:.4rem 0}
.scroll{overflow-x:auto;margin-bottom:.6rem}table{border-collapse:collapse;width:100%;font-size:.87rem;font-variant-numeric:tabular-nums;overflow-wrap:normal}
th,td{text-align:left;padding:.3rem .7rem .3rem 0;border-bottom:1px solid var(--line)}thead th{vertical-align:bottom}
.number{text-align:right}.figures{white-space:nowrap}.long{overflow-wrap:anywhere;min-width:8rem}
.best{font-weight:700}.tied{text-decoration:underline}.summary td{border-top:2px solid var(--line)}
figure{margin:0}figcaption{font-size:.82rem}.charts figcaption{font-weight:600}.lines{white-space:pre-line}
.charts{display:grid;grid-template-columns:repeat(auto-fill,minmax(min(19rem,100%),1fr));gap:1.2rem;margin:1rem 0}
.wide{grid-column:1/-1}svg{display:block;max-width:100%;height:auto;${FONT_ADJUSTMENT}}.wide svg{width:44rem}
.pictures{display:grid;gap:.8rem;grid-template-columns:repeat(auto-fill,minmax(8rem,1fr))}img{width:100%;border-radius:4px;display:block}.small{image-rendering:pixelated}
pre{font-size:.8rem;white-space:pre-wrap}`);

export function folded(summary: string, content: Markup): Markup {
  return markup`<details><summary>${summary}</summary>${content}</details>`;
}

function classesOf(cell: Cell, numeric: boolean): Markup | false {
  const text = textOf(cell);
  const names = [
    numeric && 'number',
    numeric && /^[\d.–−<>]+$/.test(text) && 'figures',
    LONG_WORD.test(text) && 'long',
    rankOf(cell),
  ].filter(Boolean);
  return names.length > 0 && markup` class="${names.join(' ')}"`;
}

/** A long label breaks at its punctuation before it breaks anywhere else. */
function breakable(cell: Cell): Markup[] {
  const text = textOf(cell);
  const pieces = LONG_WORD.test(text) ? text.split(/(?<=_)|(?=\[)/) : [text];
  return pieces.map((piece, index) => markup`${index > 0 && markup`<wbr>`}${piece}`);
}

function tableOf(table: Table, columns: number[]): Markup {
  const { header, rows, summaryRows = 0 } = table;
  const numeric = numericColumns(table);
  const head = columns.map(
    (column) =>
      markup`<th scope="col"${classesOf(header[column], numeric[column])}>${breakable(header[column])}</th>`,
  );
  const body = rows.map((row, index) => {
    const cells = columns.map(
      (column) =>
        markup`<td${classesOf(row[column], numeric[column])}>${breakable(row[column])}</td>`,
    );
    return markup`<tr${index === rows.length - summaryRows && markup` class="summary"`}>${cells}</tr>\n`;
  });
  return markup`<div class="scroll" tabindex="0"><table><thead><tr>${head}</tr></thead>
<tbody>${body}</tbody></table></div>`;
}

/** Each group repeats the columns that name the rows. */
function columnGroups(table: Table): number[][] {
  const columns = range(table.header.length);
  const keys = columns.slice(0, keyColumnCount(table));
  const others = columns.slice(keys.length);
  const count = Math.max(1, Math.ceil(others.length / (MOST_COLUMNS - keys.length)));
  const size = Math.ceil(others.length / count);
  return range(count).map((group) => [...keys, ...others.slice(group * size, (group + 1) * size)]);
}

/** `place` is its place among the report's tables. */
export function tableSection(whole: Table, place: number): Markup {
  const table = condensed(whole);
  const parts = columnGroups(table).map((columns) => tableOf(table, columns));
  const content = markup`${parts}<small>${table.notes.join(' ')}</small>`;
  const isLong = place > 0 && table.rows.length > MOST_ROWS;
  return markup`<h2>${table.title}</h2>${isLong ? folded(countOf(table.rows.length, 'row'), content) : content}`;
}

export function figureRow(figures: Figure[]): Markup {
  const cards = figures.map((figure) => {
    const isWide = figure.kind === 'plot' ? figure.panels : figure.kind !== 'radar';
    const svg = inlineSvg(figure, isWide ? 560 : undefined);
    return markup`<figure${isWide && markup` class="wide"`}><figcaption>${figure.title}</figcaption>${svg}<small>${figure.notes.join(' ')}</small></figure>`;
  });
  return markup`<div class="charts">${cards}</div>`;
}
