/** The notes and the methods paragraph of a report on scores that another tool made. */

import { countOf, formatList } from '../../../core/formats/display.ts';
import { countPictures } from '../../runs/records.ts';
import type { Run } from '../../runs/run.ts';
import { partialNote } from '../../runs/shards.ts';
import { type Caveat, caveats, type Note } from './caveats.ts';
import { detectionNotes } from './detection-notes.ts';
import { describeStatistics } from './methods.ts';
import type { Result } from '../results.ts';

/** How the table was read. */
export function tableCaveats(run: Run): string[] {
  return [partialNote(run) ?? [], run.input_notes ?? []].flat();
}

export function tableNotes(run: Run, results: readonly Result[]): (Note | Caveat)[] {
  const { experiment } = run;
  const inverted = [
    ...new Set(results.flatMap((result) => (result.inverted === 'score' ? result.watermark : []))),
  ];
  return [
    ...caveats(tableCaveats(run)),
    ...detectionNotes(results, experiment),
    inverted.length > 0 &&
      `If a lower score means marked for ${formatList(inverted)}, add --reverse, or --reverse-only with the watermark's name. In the page, tick it when you import the table.`,
    `The scores come from the table ${experiment.table}. Tidemark did not see the pictures, and takes every attack for one that removes the mark.`,
  ];
}

export function tableMethods(
  { experiment, environment, records }: Run,
  results: readonly Result[],
  cautions: readonly string[],
): string {
  const labels = formatList(experiment.watermarks.map(({ label }) => label));
  const opening = `We analysed the scores of ${labels} on ${countOf(countPictures(records), 'sample')} with Tidemark ${environment.tidemark}.`;
  return `${[...new Set([opening, ...describeStatistics(results), ...cautions])].join(' ')}\n`;
}
