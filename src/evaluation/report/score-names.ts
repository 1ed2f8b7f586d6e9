import { formatList } from '../../core/formats/display.ts';
import type { Result } from './results.ts';

type Named = Pick<Result, 'watermark' | 'score_name' | 'score_published'>;

/** A score's name, which says so if it departs from the method's paper. */
export function scoreTitle({ score_name, score_published }: Omit<Named, 'watermark'>): string {
  return score_published === false ? `${score_name}, not the published score` : score_name;
}

export function scoreTitles(results: readonly Named[]): Map<string, string> {
  return new Map(results.map((result) => [result.watermark, scoreTitle(result)]));
}

/** One sentence that names the score of each watermark, for captions. */
export function scoresSentence(results: readonly Named[]): string {
  const titles = [...scoreTitles(results)];
  if (titles.length === 0) return '';
  // Among many watermarks, those that share a score are named together.
  const distinct = [...new Set(titles.map(([, title]) => title))];
  if (titles.length > 2 && distinct.length === 1)
    return `Score of every watermark: ${distinct[0]}.`;
  const sharing = (title: string): string[] =>
    titles.filter(([, own]) => own === title).map(([watermark]) => watermark);
  const named =
    titles.length > 2
      ? distinct.map((title) => `${formatList(sharing(title))}: ${title}`)
      : titles.map(([watermark, title]) => `${watermark}: ${title}`);
  return `${named.length > 1 ? 'Scores' : 'Score'} of ${named.join('; ')}.`;
}
