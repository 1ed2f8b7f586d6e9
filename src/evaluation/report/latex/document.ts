import type { Figure } from '../figures/figure.ts';
import type { Report } from '../report.ts';
import { summaryOf } from '../summary.ts';
import type { Table } from '../tables/table.ts';
import { prose } from './caption.ts';
import { withCharacterMacro } from './escape.ts';

/** A longer table would fill dozens of pages, so its line is left as a comment. */
const MOST_ROWS = 400;

/** `results.tex`: a plain article that inputs the floats of `tables` and `figures`. The first table leads. */
export function latexDocument(report: Report, tables: Table[], figures: Figure[]): string {
  const { headline, findings, basis } = summaryOf(report);
  const paragraphs = (texts: string[]): string[] =>
    texts.filter(Boolean).map((text) => `${prose(text)}\n`);
  const inputs = tables.map(
    ({ name, rows }) => `${rows.length > MOST_ROWS ? '% ' : ''}\\input{floats/${name}}`,
  );
  const body = [
    '\\section*{Results}',
    ...paragraphs([headline || findings.join(' '), basis]),
    ...inputs.slice(0, 1),
    '\\section*{Methods}',
    ...paragraphs(report.methods.split('\n')),
    '\\clearpage',
    ...figures.flatMap(({ name }, index) => [
      `\\input{charts/${name}.tex}`,
      ...(index % 8 === 7 ? ['\\clearpage'] : []),
    ]),
    '\\clearpage',
    ...inputs.slice(1),
  ];
  return [
    '\\documentclass{article}',
    '\\usepackage{booktabs}',
    '\\usepackage{graphicx}',
    '\\begin{document}',
    '\\sloppy',
    withCharacterMacro(body.join('\n')),
    '\\end{document}',
    '',
  ].join('\n');
}
