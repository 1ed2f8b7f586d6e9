import { coverageText, partialSentence } from '../../runs/shards.ts';
import { caveatsOn, type Topic } from '../notes/caveats.ts';
import type { Report } from '../report.ts';
import type { Result } from '../results.ts';

export interface Shown {
  /** Default: detection. */
  topics?: Topic[];
  /** Default: all of the report's. */
  results?: Result[];
}

/** A figure's `own` notes, between what the run covers and the caveats on what it shows. */
export function figureNotes(
  report: Report,
  own: readonly string[],
  { topics = ['detection'], results }: Shown = {},
): string[] {
  const covered = coverageText(report.partial);
  return [
    ...(covered ? [partialSentence(covered)] : []),
    ...own,
    ...caveatsOn(report, topics, results),
  ].filter(Boolean);
}
