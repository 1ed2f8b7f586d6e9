/** Cuts a table into parts that fit the page of a plain `article`. Lengths are in points. */

import { range, sum } from '../../../core/math/numbers.ts';
import {
  type Cell,
  keyColumnCount,
  numericColumns,
  rankOf,
  type Table,
  textOf,
} from '../tables/table.ts';
import { wrapText } from '../text-layout.ts';
import { PAGE, SMALL_LINE, smallWidth } from './caption.ts';
import { oneLine } from './escape.ts';

export const COLUMN_GAP = 7;
/** The widths at which text may wrap. The one that takes the least paper is used. */
const WRAP_WIDTHS = [200, 130, 90, 60, 40];
/** A wider word may be broken. */
const WIDEST_WORD = 62;
/** For the columns that name the rows, together. */
const KEYS_WIDTH = 220;
const BOLD_FACTOR = 1.16;
const RULES_HEIGHT = 24;
const MIDRULE_HEIGHT = 6;

export interface Column {
  /** Its place in the table. */
  index: number;
  width: number;
  numeric: boolean;
}

export interface Part {
  columns: Column[];
  /** Their places in the table. */
  rows: number[];
  height: number;
  /** Set if rows with the same first cell show it once, and stand between rules. */
  isGrouped: boolean;
}

/** Most cells of a long table repeat. */
function remembered<T>(compute: (text: string) => T): (text: string) => T {
  const known = new Map<string, T>();
  return (text) => {
    const value = known.get(text) ?? compute(text);
    known.set(text, value);
    return value;
  };
}

export function cellWidth(cell: Cell): number {
  return smallWidth(oneLine(textOf(cell))) * (rankOf(cell) === 'best' ? BOLD_FACTOR : 1);
}

/** Only text wraps. A heading wraps as far as its words allow. */
function columnWidth({ header, rows }: Table, index: number, wrapAt: number): number {
  const textWidth = (text: string, limit: number): number => {
    const longestWord = Math.max(...oneLine(text).split(' ').map(smallWidth));
    return Math.min(cellWidth(text), Math.max(limit, Math.min(longestWord, WIDEST_WORD)));
  };
  const widthOf = remembered((text) => textWidth(text, wrapAt));
  const widths = rows.map(({ [index]: cell }) =>
    typeof cell === 'string' ? widthOf(cell) : Math.min(cellWidth(cell), PAGE.width - KEYS_WIDTH),
  );
  const heading = textWidth(header[index], wrapAt / 2);
  return Math.ceil(widths.reduce((widest, width) => Math.max(widest, width), heading));
}

/** Splits `items` in order, wherever the next would bring their sizes past `room`. */
function pack<T>(items: T[], sizeOf: (item: T) => number, room: (group: number) => number): T[][] {
  const groups: T[][] = [[]];
  let used = 0;
  for (const item of items) {
    if (used > 0 && used + sizeOf(item) > room(groups.length - 1)) {
      groups.push([]);
      used = 0;
    }
    groups[groups.length - 1].push(item);
    used += sizeOf(item);
  }
  return groups;
}

/** As few groups as `pack` gives, but of about equal size. */
function packEvenly<T>(
  items: T[],
  sizeOf: (item: T) => number,
  room: (group: number) => number,
): T[][] {
  const within = (spare: number): T[][] => pack(items, sizeOf, (group) => room(group) - spare);
  const fewest = within(0).length;
  let spare = 0;
  while (fewest > 1 && spare < room(0) / 2 && within(spare + 2).length === fewest) spare += 2;
  return within(spare);
}

export function continuesGroup({ rows }: Table, row: number): boolean {
  return row > 0 && textOf(rows[row][0]) === textOf(rows[row - 1][0]);
}

function columnGroups(table: Table, wrapAt: number): Column[][] {
  const count = keyColumnCount(table);
  const sizeOf = ({ width }: Column): number => width + COLUMN_GAP;
  const numeric = numericColumns(table);
  const columnAt = (index: number, limit: number): Column => ({
    index,
    width: columnWidth(table, index, limit),
    numeric: numeric[index],
  });
  const keyLimit = Math.min(Math.max(wrapAt, 90), KEYS_WIDTH / count - 2 * COLUMN_GAP);
  const keys = range(count).map((index) => columnAt(index, keyLimit));
  const room = PAGE.width - sum(keys.map(sizeOf));
  const others = range(table.header.length)
    .slice(count)
    .map((index) => columnAt(index, Math.min(wrapAt, room - COLUMN_GAP - 1)));
  return packEvenly(others, sizeOf, () => room).map((group) => [...keys, ...group]);
}

function cut(
  table: Table,
  wrapAt: number,
  heightOf: (part: number) => number,
  isGrouped: boolean,
): Part[] {
  const parts: Part[] = [];
  for (const columns of columnGroups(table, wrapAt)) {
    const lineCounts = columns.map(({ width }) =>
      remembered((text) => wrapText(oneLine(text), width, smallWidth).length),
    );
    const rowHeight = (row: Cell[]): number => {
      const lines = columns.map(({ index }, place) => lineCounts[place](textOf(row[index])));
      const isUnderlined = columns.some(({ index }) => rankOf(row[index]) === 'tied');
      return SMALL_LINE * Math.max(...lines) + (isUnderlined ? 1 : 0);
    };
    const whole = table.rows.map(rowHeight);
    const heights = table.rows.map((row, index) => {
      if (!isGrouped) return whole[index];
      return continuesGroup(table, index)
        ? rowHeight(row.with(0, ''))
        : whole[index] + MIDRULE_HEIGHT;
    });
    // The first row of a part always shows its group.
    const reserve = whole.reduce((most, height, row) => Math.max(most, height - heights[row]), 0);
    const head = rowHeight(table.header) + RULES_HEIGHT + reserve;
    const before = parts.length;
    const groups = packEvenly(
      range(heights.length),
      (row) => heights[row],
      (group) => heightOf(before + group) - head,
    );
    for (const rows of groups)
      parts.push({ columns, rows, isGrouped, height: head + sum(rows.map((row) => heights[row])) });
  }
  return parts;
}

/** `heightOf` gives the room for each part, by its place. */
export function partsOf(
  table: Table,
  heightOf: (part: number) => number,
  mayGroup: boolean,
): Part[] {
  const isGrouped =
    mayGroup &&
    keyColumnCount(table) > 1 &&
    table.rows.some((_, row) => continuesGroup(table, row));
  const paperOf = (parts: Part[]): number => sum(parts.map(({ height }) => height));
  return WRAP_WIDTHS.map((wrapAt) => cut(table, wrapAt, heightOf, isGrouped)).reduce(
    (best, parts) => (paperOf(parts) < paperOf(best) ? parts : best),
  );
}
