import { breakingWarnings } from '../../evaluation/report/breaking-text.ts';
import { type ChartData, chartData } from '../../evaluation/report/charts.ts';
import { warningsOf } from '../../evaluation/report/notes/result-caveats.ts';
import { ablationFigures } from '../../evaluation/report/figures/ablations.ts';
import { shownOverview, survivalFigures } from '../../evaluation/report/figures/all.ts';
import type { Figure } from '../../evaluation/report/figures/figure.ts';
import { sweepFigures } from '../../evaluation/report/figures/sweeps.ts';
import { buildReport, type Report } from '../../evaluation/report/report.ts';
import type { Table } from '../../evaluation/report/tables/table.ts';
import { tablesOf } from '../../evaluation/report/tables/tables.ts';
import type { Run } from '../../evaluation/runs/run.ts';
import type { StoredRun } from '../stored-run.ts';

export interface RunView {
  run: StoredRun;
  report: Report;
  charts: ChartData[];
  overview: Figure[];
  ablations: Figure[];
  sweeps: Figure[];
  survival: Figure[];
  breakingWarnings: string[];
  tables: Table[];
  warnings: string[];
}

export function viewOf(run: StoredRun, whole: Run): RunView {
  const report = buildReport(whole);
  const tables = tablesOf(report).filter(({ name }) =>
    ['sweeps', 'replication', 'breaking-points', 'tradeoffs', 'messages', 'statistics'].includes(
      name,
    ),
  );
  return {
    run,
    report,
    charts: chartData(whole),
    overview: shownOverview(report),
    ablations: ablationFigures(report),
    sweeps: sweepFigures(report),
    survival: survivalFigures(report),
    breakingWarnings: breakingWarnings(report.breaking_points ?? []),
    tables,
    warnings: warningsOf(report.results),
  };
}
