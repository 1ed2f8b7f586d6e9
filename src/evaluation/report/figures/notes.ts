import { coverageText, partialSentence } from '../../runs/shards.ts';
import type { Report } from '../report.ts';

/** A figure's `own` notes, with those that every figure of the report carries. */
export function figureNotes({ partial }: Report, ...own: string[]): string[] {
  const covered = coverageText(partial);
  return [...(covered ? [partialSentence(covered)] : []), ...own].filter(Boolean);
}
