import type { Platform, StageStore } from '../../core/platform.ts';
import { toJson } from '../../core/text.ts';
import type { Run } from '../run.ts';
import { writeScores } from '../score-table.ts';
import { renderReport } from './html.ts';
import { buildReport } from './report.ts';

export const OUTPUT_NAMES = ['scores.csv', 'report.json', 'report.html'] as const;
export type OutputName = (typeof OUTPUT_NAMES)[number];

/** The content of one of a run's output files. The store supplies sample pictures. */
export async function renderOutput(
  name: OutputName,
  run: Run,
  store: Pick<StageStore, 'get'>,
  platform: Platform,
): Promise<string> {
  if (name === 'scores.csv') return writeScores(run.records);
  const report = buildReport(run);
  return name === 'report.json' ? toJson(report) : renderReport(run, report, store, platform);
}
