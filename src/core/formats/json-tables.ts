/** Tables in JSON, in each layout that pandas' `to_json` has. */

import { visit } from 'jsonc-parser';
import { InputError } from '../errors.ts';
import { LIMITS } from '../limits.ts';
import { parseUserJson } from './documents.ts';

type Fields = Record<string, unknown>;

/** A prefix for keys that are whole numbers. JavaScript would sort those, and so change the order of the rows. */
const INDEX_MARK = '#';

const isFields = (value: unknown): value is Fields =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** Parses JSON with every name in the file's order. */
export function parseJsonInOrder(text: string): unknown {
  const value = parseUserJson(text);
  const starts: number[] = [];
  visit(text, {
    onObjectProperty(name, offset) {
      if (/^\d+$/.test(name)) starts.push(offset + 1);
    },
  });
  if (starts.length === 0) return value;
  const pieces = [0, ...starts].map((start, index) => text.slice(start, starts[index]));
  return JSON.parse(pieces.join(INDEX_MARK));
}

export function parseJsonLines(text: string): unknown[] {
  return text
    .split('\n')
    .flatMap((line, index) => (line.trim() ? [parseUserJson(line, index)] : []));
}

function fromColumns(columns: [string, unknown][]): Fields[] {
  const rows = new Map<string, Fields>();
  for (const [name, column] of columns) {
    for (const [index, cell] of Object.entries(column as object)) {
      const row = rows.get(index) ?? (Object.create(null) as Fields);
      row[name] = cell;
      rows.set(index, row);
    }
  }
  return [...rows.values()];
}

/**
 * The rows of a JSON value: objects, or bare values where there is one unnamed column. `names` are
 * lower-case names of columns, by which columns are told from rows. Undefined if it holds no table.
 */
export function recordsOf(value: unknown, names: readonly string[]): unknown[] | undefined {
  if (Array.isArray(value)) return value as unknown[];
  if (!isFields(value)) return undefined;
  const { columns, data } = value;
  if (Array.isArray(data) && Array.isArray(columns))
    return data.map((row) =>
      Object.fromEntries(columns.map((name, i) => [String(name), (row as unknown[] | null)?.[i]])),
    );
  if (Array.isArray(data)) return data as unknown[];
  const entries = Object.entries(value);
  const nested = entries.filter(([, item]) => typeof item === 'object' && item !== null);
  if (nested.some(([name]) => names.includes(name.trim().toLowerCase())))
    return fromColumns(nested);
  const isIndexed = entries.every(([name]) => name.startsWith(INDEX_MARK));
  if (isIndexed || (nested.every(([, item]) => isFields(item)) && nested.length === entries.length))
    return entries.map(([, item]) => item);
  return entries.some(([name]) => names.includes(name.trim().toLowerCase())) ? [value] : undefined;
}

/** A header and the rows below it. */
export function cellsOfRecords(records: readonly unknown[]): unknown[][] {
  const objects = records.map((record) => (isFields(record) ? record : {}));
  const header = [...new Set(objects.flatMap(Object.keys))];
  if (header.length * objects.length > LIMITS.tableCells)
    throw new InputError(`it spans over ${LIMITS.tableCells / 1e6} million cells. Split it.`);
  return [header, ...objects.map((record) => header.map((name) => record[name]))];
}
