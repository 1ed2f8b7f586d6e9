/** Notes that change how a number may be read. They go with it into every table, figure and paragraph. */

import { rateCaveats } from './detection-notes.ts';
import type { Result } from './results.ts';

export type Topic = 'detection' | 'quality';

/** One about the whole run. Those of single rates are in their results. */
export interface Caveat {
  text: string;
  /** The numbers that it concerns. Default: all. */
  about?: Topic;
}

/** A sentence, or nothing where it does not apply. */
export type Note = string | false | undefined;

export function caveats(notes: readonly Note[], about?: Topic): Caveat[] {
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
  const general = report.caveats.filter(({ about }) => !about || topics.includes(about));
  return [
    ...(topics.includes('detection') ? rateCaveats(results) : []),
    ...general.map(({ text }) => text),
  ];
}
