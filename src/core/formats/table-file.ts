/** Any file that holds a table, as the text that `readTable` takes. */

import { InputError, quote } from '../errors.ts';
import { LIMITS } from '../limits.ts';
import { range } from '../math/numbers.ts';
import { mapSeries } from '../queue.ts';
import { formatList } from './display.ts';
import { hashBytes } from './hash.ts';
import { cellsOfRecords, parseJsonInOrder, parseJsonLines, recordsOf } from './json-tables.ts';
import { isParquet, openParquet, parquetText } from './parquet.ts';
import { openTable, tableAsText, type WantedColumns } from './table.ts';
import { type DecodedText, decodeUserText, type TextOptions } from './text.ts';
import { isZip } from './zip.ts';

/** The first sheet with the wanted columns, or else the first of all. */
export async function workbookText(bytes: Uint8Array, wanted: WantedColumns): Promise<DecodedText> {
  const { readWorkbook } = await import('./xlsx.ts');
  const sheets = readWorkbook(bytes)
    .filter(({ rows }) => rows.length > 0)
    .map(({ name, rows }) => ({ name, text: tableAsText(Array.from(rows, (row = []) => row)) }));
  const taken = sheets.find(({ text }) => openTable(text, wanted)) ?? sheets.at(0);
  if (!taken) throw new InputError('this workbook has no cells. Fill in a sheet.');
  const others = sheets.filter((sheet) => sheet !== taken).map(({ name }) => quote(name));
  if (others.length === 0) return { text: taken.text };
  const note = `The sheet ${quote(taken.name)} was read, and ${formatList(others)} left out.`;
  return { text: taken.text, note };
}

async function parquetTableText(bytes: Uint8Array): Promise<string> {
  const table = await openParquet({
    size: bytes.length,
    bytes: () => Promise.resolve(bytes),
    digest: () => Promise.resolve(hashBytes(bytes)),
  });
  const columns = table.columns.filter(({ nested }) => !nested);
  if (table.rowCount * columns.length > LIMITS.tableCells)
    throw new InputError(`it has over ${LIMITS.tableCells / 1e6} million cells. Split it.`);
  const cells = await mapSeries(columns, (column) => table.read(column, 0, table.rowCount));
  const rows = range(table.rowCount).map((row) => cells.map((column) => parquetText(column[row])));
  return tableAsText([columns.map(({ name }) => name), ...rows]);
}

/** JSON or JSON lines, whatever the file is called. Undefined for other text. */
export function parseIfJson(text: string, fileName: string): unknown {
  const [first, second] = text.trimStart().split('\n', 2);
  const isWhole = (line = ''): boolean => /^\{.*\}\s*$/.test(line);
  const isNamed = /\.(jsonl|ndjson)$/i.test(fileName);
  const isOneList = first.startsWith('[') && !second?.startsWith('[');
  if (isNamed && isOneList) return parseJsonInOrder(text);
  if (isNamed || (isWhole(first) && isWhole(second))) return parseJsonLines(text);
  const looksLikeJson = /^\s*(\[\s*[{"]|\{\s*")/.test(text);
  return /\.json$/i.test(fileName) || looksLikeJson ? parseJsonInOrder(text) : undefined;
}

/** Takes text with any separator, an Excel workbook, Parquet, JSON or JSON lines. */
export async function tableFileText(
  bytes: Uint8Array,
  fileName: string,
  wanted: WantedColumns,
  options: TextOptions = {},
): Promise<DecodedText> {
  if (isZip(bytes)) return workbookText(bytes, wanted);
  if (isParquet(bytes)) return { text: await parquetTableText(bytes) };
  const decoded = decodeUserText(bytes, options);
  const json = parseIfJson(decoded.text, fileName);
  if (json === undefined) return decoded;
  return { ...decoded, text: tableAsText(cellsOfRecords(recordsOf(json, wanted.flat()) ?? [])) };
}
