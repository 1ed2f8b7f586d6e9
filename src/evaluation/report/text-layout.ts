/** Lays text out without its font at hand, from widths that err on the wide side. */

export type Measure = (text: string) => number;

/** `widths` gives groups of characters and their width in ems. An accented letter counts as its base. */
export function measureBy(widths: [string, number][], size: number): Measure {
  const known = new Map(
    widths.flatMap(([characters, width]) => [...characters].map((each) => [each, width] as const)),
  );
  return (text) => {
    let ems = 0;
    for (const character of text)
      ems += known.get(character) ?? known.get(character.normalize('NFD')[0]) ?? 1.05;
    return size * ems;
  };
}

/** Such as U+4E2D. */
export function codePointOf(character: string): string {
  const code = character.codePointAt(0) ?? 0;
  return `U+${code.toString(16).toUpperCase().padStart(4, '0')}`;
}

export function shorten(text: string, length: number): string {
  const letters = [...text.replace(/\p{Cc}/gu, ' ')];
  return letters.length > length ? `${letters.slice(0, length - 1).join('')}…` : letters.join('');
}

/** Fills each line with as many pieces as fit. */
function fill(pieces: Iterable<string>, width: number, measure: Measure): string[] {
  const lines = [''];
  for (const piece of pieces) {
    const line = lines[lines.length - 1];
    if (line && measure((line + piece).trimEnd()) > width) lines.push(piece);
    else lines[lines.length - 1] += piece;
  }
  return lines;
}

/** A word in pieces that fit: cut at its punctuation if that is enough, and else anywhere. */
export function breakWord(word: string, width: number, measure: Measure): string[] {
  if (measure(word.trimEnd()) <= width) return [word];
  return word
    .split(/(?<=[_/,-])(?! )|(?=[[(])/)
    .flatMap((part) => fill(part.split(/(?<==)/), width, measure))
    .flatMap((part) => fill(part, width, measure));
}

/** Each keeps the space after it. */
export function wordsOf(text: string): string[] {
  return text.split(/(?<= )/);
}

export function wrapText(text: string, width: number, measure: Measure): string[] {
  const pieces = wordsOf(text).flatMap((word) => breakWord(word, width, measure));
  return fill(pieces, width, measure).map((line) => line.trimEnd());
}
