import { writeTable } from '../../core/formats/table.ts';
import { showControls } from '../../core/formats/text.ts';
import { partialSentence } from '../runs/shards.ts';
import { type Table, textOf } from './table.ts';

const LATEX: Partial<Record<string, string>> = {
  '\\': '\\textbackslash{}',
  '~': '\\textasciitilde{}',
  '^': '\\textasciicircum{}',
  '<': '\\textless{}',
  '>': '\\textgreater{}',
  '|': '\\textbar{}',
  '[': '{[}',
  '*': '{*}',
  '–': '--',
  '−': '$-$',
  '×': '$\\times$',
  '∞': '$\\infty$',
};

/** A control character becomes its code, such as U+000B, since LaTeX has no symbol for it. */
function escapeLatex(text: string): string {
  const codeOf = (character: string): string =>
    `U+${character.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}`;
  return text
    .replace(/[\p{Cc}\p{Cs}]/gu, (character) => `(${codeOf(character)})`)
    .replace(/[&%$#_{}\\~^<>|[*–−×∞]/g, (mark) => LATEX[mark] ?? `\\${mark}`);
}

function oneLine(text: string): string {
  return text.replace(/[ \t\r\n\u2028\u2029]+/g, ' ');
}

function writeLines(
  { header, rows }: Table,
  escape: (text: string) => string,
): { lines: string[][]; numeric: boolean[] } {
  return {
    lines: [header, ...rows].map((row) => row.map((cell) => escape(oneLine(textOf(cell))))),
    numeric: header.map((_, column) => rows.some((row) => typeof row[column] !== 'string')),
  };
}

export const TABLE_FORMATS = {
  csv: ({ header, rows, partial }: Table): string =>
    writeTable(
      partial ? [...header, 'Partial run'] : header,
      rows.map((row) =>
        (partial ? [...row, partial] : row).map((cell) =>
          typeof cell === 'string' ? cell : cell.value,
        ),
      ),
    ),
  md(table: Table): string {
    const {
      lines: [head, ...body],
      numeric,
    } = writeLines(table, (text) => showControls(text).replace(/[\\`*_[\]<>|&~$]/g, '\\$&'));
    const text = [head, numeric.map((right) => (right ? '--:' : '---')), ...body]
      .map((line) => `| ${line.join(' | ')} |\n`)
      .join('');
    return table.partial ? `${text}\n${partialSentence(table.partial)}\n` : text;
  },
  /** A plain `tabular`, which needs no package. It defines `\tidemarkcaption`, for use after it in a `table`. */
  tex(table: Table): string {
    const { lines, numeric } = writeLines(table, escapeLatex);
    const caption = `${table.title}. ${table.caption ?? ''}`.trim();
    const [head, ...body] = lines.map((line) => `${line.join(' & ')} \\\\`);
    return [
      `\\begin{tabular}{${numeric.map((right) => (right ? 'r' : 'l')).join('')}}`,
      '\\hline',
      head,
      '\\hline',
      ...body,
      '\\hline',
      ...(table.partial
        ? [`\\multicolumn{${numeric.length}}{l}{${partialSentence(table.partial)}} \\\\`]
        : []),
      '\\end{tabular}',
      `\\gdef\\tidemarkcaption{\\caption{${escapeLatex(oneLine(caption))}}}%`,
      '',
    ].join('\n');
  },
};
