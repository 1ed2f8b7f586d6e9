/** The files that a paper takes from a run. */

import { showControls } from '../../core/formats/text.ts';
import type { Platform, StageStore } from '../../core/host/platform.ts';
import { checkOptionNames } from '../../core/settings/options.ts';
import type { Run } from '../runs/run.ts';
import { writeBreakingStrengths } from './breaking-text.ts';
import { chartData } from './charts.ts';
import { allFigures } from './figures/all.ts';
import type { Figure } from './figures/figure.ts';
import { CODES_NOTE, openPdfWriter } from './figures/pdf.ts';
import { residualFigures } from './figures/residuals.ts';
import type { RocOptions } from './figures/scores.ts';
import { svgFile } from './figures/svg.ts';
import { latexDocument } from './latex/document.ts';
import { latexFigure } from './latex/figures.ts';
import { latexFloats } from './latex/tables.ts';
import { buildReport, type Report } from './report.ts';
import { TABLE_FORMATS } from './tables/table-formats.ts';
import type { Table } from './tables/table.ts';
import { tablesOf } from './tables/tables.ts';

export interface PaperOptions extends RocOptions {
  /** Called after each figure, with the share that is done. It may throw to cancel. */
  onProgress?: (share: number) => unknown;
  /** Told what the files lack. */
  onNote?: (note: string) => void;
}

function textFiles(
  run: Run,
  report: Report,
  tables: Table[],
  figures: Figure[],
): Record<string, string> {
  const files: Record<string, string> = { 'methods.txt': showControls(report.methods) };
  for (const table of tables)
    for (const [format, write] of Object.entries(TABLE_FORMATS))
      files[`tables/${table.name}.${format}`] = write(table);
  if (run.experiment.searches) files['breaking-strengths.csv'] = writeBreakingStrengths(run);
  for (const figure of figures) files[`charts/${figure.name}.svg`] = svgFile(figure);
  return files;
}

/** Tables, charts as SVG and the methods paragraph, by their paths. */
export function paperFiles(run: Run, options: RocOptions = {}): Record<string, string> {
  checkOptionNames('paperFiles', options, ['logRoc']);
  const report = buildReport(run);
  return textFiles(run, report, tablesOf(report), allFigures(report, chartData(run), options));
}

/** The radar chart repeats the heat map, and there is a histogram for every row of the detection table. */
function belongsInDocument({ name }: Figure): boolean {
  if (name.startsWith('roc-')) return /^roc-[0-3]-/.test(name);
  return name !== 'radar' && !name.startsWith('scores-');
}

/**
 * All of `paperFiles`, with the figure of residuals, every figure as PDF, LaTeX floats with their captions,
 * and `results.tex`, which compiles as it is. The store supplies the pictures.
 */
export async function renderPaper(
  run: Run,
  store: Pick<StageStore, 'get'>,
  platform: Platform,
  options: PaperOptions = {},
): Promise<Record<string, string | Uint8Array>> {
  checkOptionNames('renderPaper', options, ['logRoc', 'onProgress', 'onNote']);
  const report = buildReport(run);
  const tables = tablesOf(report);
  const residuals = await residualFigures(run, report, store, platform);
  if (residuals.length === 0 && !run.experiment.table)
    options.onNote?.(
      "There is no figure of residuals, since the first sample's pictures are not stored.",
    );
  const figures = [...residuals, ...allFigures(report, chartData(run), options)];
  const files: Record<string, string | Uint8Array> = {
    'results.tex': latexDocument(report, tables, figures.filter(belongsInDocument)),
    ...textFiles(run, report, tables, figures),
  };
  for (const table of tables) files[`floats/${table.name}.tex`] = latexFloats(table);
  const writePdf = await openPdfWriter(platform);
  let hasCodes = false;
  for (const [index, figure] of figures.entries()) {
    const { bytes, notes } = await writePdf(figure);
    files[`charts/${figure.name}.pdf`] = bytes;
    files[`charts/${figure.name}.tex`] = latexFigure(figure, notes);
    hasCodes ||= notes.includes(CODES_NOTE);
    await options.onProgress?.((index + 1) / figures.length);
  }
  if (hasCodes) options.onNote?.(`${CODES_NOTE} Use another label, or the SVG files.`);
  return files;
}
