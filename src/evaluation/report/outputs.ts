import { showControls, toJson } from '../../core/formats/text.ts';
import type { Platform, StageStore } from '../../core/host/platform.ts';
import type { Run } from '../runs/run.ts';
import { writeScores } from '../runs/score-table.ts';
import { coverageText, partialCoverage } from '../runs/shards.ts';
import { writeBreakingStrengths } from './breaking-text.ts';
import { chartData } from './charts.ts';
import { allFigures } from './figures/all.ts';
import { svgFile } from './figures/svg.ts';
import { renderReport } from './html.ts';
import { buildReport } from './report.ts';
import { TABLE_FORMATS } from './table-formats.ts';
import { tablesOf } from './tables.ts';

export const OUTPUT_NAMES = ['scores.csv', 'report.json', 'report.html'] as const;
export type OutputName = (typeof OUTPUT_NAMES)[number];

/** The content of one of a run's output files. The store supplies sample pictures. */
export async function renderOutput(
  name: OutputName,
  run: Run,
  store: Pick<StageStore, 'get'>,
  platform: Platform,
): Promise<string> {
  if (name === 'scores.csv') return writeScores(run.records, coverageText(partialCoverage(run)));
  const report = buildReport(run);
  return name === 'report.json' ? toJson(report) : renderReport(run, report, store, platform);
}

/** Tables, charts and the methods paragraph, by their paths. */
export function paperFiles(run: Run): Record<string, string> {
  const report = buildReport(run);
  const tables = tablesOf(report).flatMap((table) =>
    Object.entries(TABLE_FORMATS).map(([format, write]) => [
      `tables/${table.name}.${format}`,
      write(table),
    ]),
  );
  const figures = allFigures(report, chartData(run));
  return Object.fromEntries([
    ['methods.txt', showControls(report.methods)],
    ...tables,
    ...(run.experiment.searches ? [['breaking-strengths.csv', writeBreakingStrengths(run)]] : []),
    ...figures.map((figure) => [`charts/${figure.name}.svg`, svgFile(figure)]),
  ]) as Record<string, string>;
}
