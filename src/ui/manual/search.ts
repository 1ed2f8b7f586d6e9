import MiniSearch from 'minisearch';
import type { Passage } from './passage.ts';

export interface Hit extends Passage {
  /** Text around the first match. The parts at odd places are the words that matched. */
  excerpt: string[];
}

const SEPARATORS = /[^\p{L}\p{N}]+/u;
const EXCERPT = { before: 40, length: 170 };

function excerptOf(text: string, terms: string[]): string[] {
  // Terms hold only letters and digits, so they need no escaping.
  const words = new RegExp(`(?<![\\p{L}\\p{N}])(${terms.join('|')})(?![\\p{L}\\p{N}])`, 'iu');
  const first = text.search(words);
  const start = first > EXCERPT.before ? text.lastIndexOf(' ', first - EXCERPT.before) + 1 : 0;
  const end = text.indexOf(' ', start + EXCERPT.length);
  const shown = end < 0 ? text.slice(start) : `${text.slice(start, end)} …`;
  return `${start > 0 ? '… ' : ''}${shown}`.split(words);
}

/** Gives a function that finds the passages with all the words of a query, best first. */
export function searchIn(passages: Passage[]): (query: string) => Hit[] {
  const index = new MiniSearch({
    fields: ['heading', 'page', 'text'],
    tokenize: (text) => text.split(SEPARATORS),
    searchOptions: { boost: { heading: 4, page: 2 }, combineWith: 'AND', prefix: true },
  });
  index.addAll(passages.map((passage, id) => ({ ...passage, id })));
  return (query) => {
    const exact = index.search(query);
    const found = exact.length > 0 ? exact : index.search(query, { fuzzy: 0.25 });
    return found.map(({ id, terms }) => ({
      ...passages[id],
      excerpt: excerptOf(passages[id].text, terms),
    }));
  };
}
