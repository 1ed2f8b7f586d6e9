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
  const named = [...scoreTitles(results)].map(([watermark, title]) => `${watermark}: ${title}`);
  return named.length > 0 ? `${named.length > 1 ? 'Scores' : 'Score'} of ${named.join('; ')}.` : '';
}
