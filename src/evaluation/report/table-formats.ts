import { writeTable } from '../../core/formats/table.ts';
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

const escapeLatex = (text: string): string =>
  text.replace(/[&%$#_{}\\~^<>|[*–−×∞]/g, (mark) => LATEX[mark] ?? `\\${mark}`);

function writeLines(
  { header, rows }: Table,
  escape: (text: string) => string,
): { lines: string[][]; numeric: boolean[] } {
  return {
    lines: [header, ...rows].map((row) =>
      row.map((cell) => escape(textOf(cell).replace(/\s+/g, ' '))),
    ),
    numeric: header.map((_, column) => rows.some((row) => typeof row[column] !== 'string')),
  };
}

export const TABLE_FORMATS = {
  csv: ({ header, rows }: Table): string =>
    writeTable(
      header,
      rows.map((row) => row.map((cell) => (typeof cell === 'string' ? cell : cell.value))),
    ),
  md(table: Table): string {
    const {
      lines: [head, ...body],
      numeric,
    } = writeLines(table, (text) => text.replace(/[\\`*_[\]<>|&~$]/g, '\\$&'));
    return [head, numeric.map((right) => (right ? '--:' : '---')), ...body]
      .map((line) => `| ${line.join(' | ')} |\n`)
      .join('');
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
      '\\end{tabular}',
      `\\gdef\\tidemarkcaption{\\caption{${escapeLatex(caption.replace(/\s+/g, ' '))}}}%`,
      '',
    ].join('\n');
  },
};
