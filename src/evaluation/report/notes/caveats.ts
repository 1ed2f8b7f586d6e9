/** Notes that change how a number may be read. They go with it into every table, figure and paragraph. */

import { resultCaveats } from './result-caveats.ts';
import type { Result } from '../results.ts';

/** `scores` are the numbers of a detector that need no threshold, such as bit accuracy or a ROC curve. */
export type Topic = 'detection' | 'scores' | 'quality';

/** One about the whole run. Those of single rates are in their results. */
export interface Caveat {
  text: string;
  /** The numbers that it concerns. Default: all. */
  about?: 'detection' | 'quality';
}

/** A sentence, or nothing where it does not apply. */
export type Note = string | false | undefined;

export function caveats(notes: readonly Note[], about?: Caveat['about']): Caveat[] {
  return notes.flatMap((text) => (text ? { text, ...(about && { about }) } : []));
}

/** The texts of all the notes, and those that are caveats. */
export function sortNotes(all: readonly (Note | Caveat)[]): { notes: string[]; caveats: Caveat[] } {
  return {
    notes: all.flatMap((note) => (typeof note === 'object' ? note.text : note || [])),
    caveats: all.filter((note) => typeof note === 'object'),
  };
}

/** For a table or a figure of these topics, whose rates are those of `results`. */
export function caveatsOn(
  report: { caveats: readonly Caveat[]; results: readonly Result[] },
  topics: readonly Topic[],
  results = report.results,
): string[] {
  const shows = {
    detection: topics.some((topic) => topic !== 'quality'),
    quality: topics.includes('quality'),
  };
  const general = report.caveats.filter(({ about }) => !about || shows[about]);
  return [
    ...(shows.detection ? resultCaveats(results, topics.includes('detection')) : []),
    ...general.map(({ text }) => text),
  ];
}
