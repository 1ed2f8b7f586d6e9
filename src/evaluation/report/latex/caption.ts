import { breakWord, type Measure, wordsOf, wrapText } from '../text-layout.ts';
import { escapeLatex, latexEms, oneLine } from './escape.ts';

/** The text of a plain `article` at 10 pt, in points. */
export const PAGE = { width: 345, height: 550 };

/** In points, at `\footnotesize`, whose letters are a sixteenth wider for their size. */
export const smallWidth: Measure = (text) => 8.5 * latexEms(text);
export const SMALL_LINE = 9.5;
const normalWidth: Measure = (text) => 10 * latexEms(text);

/** LaTeX first sets a caption on one line, and fails if that is some 3,000 characters long. */
const LONGEST_CAPTION = 1200;

/** Escapes `text`, and lets LaTeX break its words that are wider than `width`. */
export function breakable(text: string, width: number, measure: Measure): string {
  const words = wordsOf(oneLine(text)).map((word) =>
    breakWord(word, width, measure)
      .map((piece) => escapeLatex(piece))
      .join('\\allowbreak{}'),
  );
  return words.join('');
}

/** Running text. No word is so long that the line before it would be left half empty. */
export function prose(text: string): string {
  return breakable(text, 110, normalWidth);
}

/** A `\caption`, and its height in points. Notes past its greatest length follow it in small type. */
export function captionOf(
  title: string,
  notes: readonly string[],
  label?: string,
): { latex: string; height: number } {
  const heading = /[.?]$/.test(title) ? title : `${title}.`;
  const lengthUpTo = (last: number): number => notes.slice(0, last + 1).join(' ').length;
  const count = notes.filter((_, index) => lengthUpTo(index) <= LONGEST_CAPTION).length;
  const main = [heading, ...notes.slice(0, count)].join(' ');
  const rest = notes.slice(count).join(' ');
  const latex = [
    // The short form goes into the list of tables or figures.
    `\\sloppy\\caption[{${escapeLatex(title, true)}}]{${prose(main)}}`,
    label ? `\\label{${label}}` : '',
    rest && `\\par{\\footnotesize\\raggedright ${prose(rest)}\\par}`,
  ].join('');
  const lines = wrapText(`Figure 000: ${main}`, PAGE.width, normalWidth).length;
  const smallLines = rest ? wrapText(rest, PAGE.width, smallWidth).length : 0;
  return { latex, height: 20 + 12 * (lines + 1) + SMALL_LINE * smallLines };
}
