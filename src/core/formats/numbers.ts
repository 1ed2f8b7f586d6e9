/** Numbers as spreadsheets write them in different countries. */

import { InputError, quote } from '../errors.ts';

export const DECIMAL_MARKS = ['point', 'comma'] as const;
export type DecimalMark = (typeof DECIMAL_MARKS)[number];

export interface NumberCell {
  row: number;
  text: string;
}

/** No number is longer, and the patterns below are slow on long text. */
const LONGEST = 400;
const SIGNS = {
  point: { mark: '.', groups: /(?<=^[+-]?[1-9][\d,]*),(?=\d{3}(\D|$))/g },
  comma: { mark: ',', groups: /(?<=^[+-]?[1-9][\d.]*)\.(?=\d{3}(\D|$))/g },
};

/** In ASCII, with a leading minus, and without a spreadsheet's apostrophe or spaces between groups of digits. */
function plain(text: string): string {
  return text
    .slice(0, LONGEST + 1)
    .replace(/[\uFF01-\uFF5E]/g, (wide) => wide.normalize('NFKC'))
    .replace(/^'/, '')
    .replace(/^\(([\d.,]+)\)$|^([\d.,]+)-$/, '-$1$2')
    .replace(/^[−–]/, '-')
    .replace(/(?<=\d)[\s'’](?=\d{3})/g, '');
}

/** Undefined if the text is no number. */
export function parseNumber(given: string, decimal: DecimalMark): number | undefined {
  if (given.length > LONGEST) return undefined;
  if (decimal === 'point' && /^-?\d+(\.\d+)?$/.test(given)) return Number(given);
  const { mark, groups } = SIGNS[decimal];
  const ungrouped = plain(given).replace(groups, '');
  if (decimal === 'comma' && ungrouped.includes('.')) return undefined;
  const text = ungrouped.replace(mark, '.');
  if (/^[+-]?(inf(inity)?|∞)$/i.test(text)) return text.startsWith('-') ? -Infinity : Infinity;
  return /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(text) ? Number(text) : undefined;
}

/** Decides from a whole column. `1,250` alone could be either, and is refused. */
export function findDecimalMark(cells: readonly NumberCell[], separator: string): DecimalMark {
  const readsOnlyWith = (mark: DecimalMark, other: DecimalMark): boolean =>
    cells.some(
      ({ text }) =>
        parseNumber(text, mark) !== undefined &&
        !couldBeGrouped(text) &&
        parseNumber(text, other) !== parseNumber(text, mark),
    );
  const hasPoint = readsOnlyWith('point', 'comma');
  const hasComma = readsOnlyWith('comma', 'point');
  if (hasPoint && hasComma)
    throw new InputError(
      'the scores mix decimal commas and decimal points. Use one of them throughout.',
    );
  if (hasPoint || hasComma) return hasPoint ? 'point' : 'comma';
  // Programs write 1.250 all the time. It may be 1250 only beside whole numbers in a European table.
  const pointsInDoubt = separator === ';' && cells.some(({ text }) => /^-?\d+$/.test(text));
  const doubtful = cells.find(
    ({ text }) => couldBeGrouped(text) && (text.includes(',') || pointsInDoubt),
  );
  if (!doubtful) return 'point';
  const [point, comma] = DECIMAL_MARKS.map((mark) => parseNumber(doubtful.text, mark));
  throw new InputError(
    `row ${doubtful.row}: the score ${quote(doubtful.text)} is ambiguous. It is ${point} if the decimal mark is a point, and ${comma} if it is a comma. Set the decimal mark (--decimal point or --decimal comma in a terminal), or save the scores without thousands separators.`,
  );
}

/** One mark before exactly three digits, which may be a fraction or a group of thousands. */
function couldBeGrouped(text: string): boolean {
  return /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/.test(plain(text));
}
