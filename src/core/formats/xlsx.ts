/** The cells of an Excel workbook, as text. A formula gives the value that Excel saved with it. */

import { SaxesParser } from 'saxes';
import { InputError } from '../errors.ts';
import { LIMITS } from '../limits.ts';
import { unzip } from './zip.ts';

export interface Sheet {
  name: string;
  /** An empty row or cell is a hole. */
  rows: string[][];
}

interface XmlVisitor {
  open?(name: string, attributes: Record<string, string>): void;
  /** `path` holds the names of the open elements. */
  text?(text: string, path: readonly string[]): void;
}

/** Names lose their namespace prefix, which differs between the programs that write workbooks. */
function visitXml(bytes: Uint8Array | undefined, visitor: XmlVisitor): void {
  if (!bytes) return;
  const bare = (name: string): string => name.slice(name.indexOf(':') + 1);
  const parser = new SaxesParser();
  const path: string[] = [];
  parser.on('opentag', ({ name, attributes }) => {
    path.push(bare(name));
    const named = Object.entries(attributes).map(([key, value]) => [bare(key), value] as const);
    visitor.open?.(bare(name), Object.fromEntries(named));
  });
  parser.on('closetag', () => path.pop());
  parser.on('text', (text) => visitor.text?.(text, path));
  parser.on('error', () => {
    throw new InputError('this workbook is damaged. Open it in Excel and save it again.');
  });
  parser.write(new TextDecoder().decode(bytes)).close();
}

/** Excel writes a control character as `_x000B_`. */
function unescaped(text: string): string {
  return text.replace(/_x([\dA-F]{4})_/g, (_, code: string) =>
    String.fromCharCode(parseInt(code, 16)),
  );
}

/** `rPh` holds the pronunciation of Japanese text, which is not part of it. */
const isCellText = (path: readonly string[]): boolean =>
  path.at(-1) === 't' && !path.includes('rPh');

function readSharedStrings(bytes: Uint8Array | undefined): string[] {
  const strings: string[] = [];
  visitXml(bytes, {
    open(name) {
      if (name === 'si') strings.push('');
    },
    text(text, path) {
      if (isCellText(path) && strings.length > 0) strings[strings.length - 1] += unescaped(text);
    },
  });
  return strings;
}

function columnIndex(reference: string): number {
  const [letters] = /^[A-Z]*/.exec(reference) ?? [''];
  return [...letters].reduce((index, letter) => 26 * index + letter.charCodeAt(0) - 64, 0) - 1;
}

function readRows(bytes: Uint8Array | undefined, strings: readonly string[]): string[][] {
  const rows: string[][] = [];
  let row = -1;
  let column = -1;
  let width = 1;
  let type: string | undefined;
  const put = (value: string): void => {
    width = Math.max(width, column + 1);
    if (!(row >= 0 && column >= 0 && (row + 1) * width <= LIMITS.tableCells))
      throw new InputError(
        `a sheet spans more than ${LIMITS.tableCells / 1e6} million cells. Copy the table to a new workbook.`,
      );
    rows[row] ??= [];
    rows[row][column] = (rows[row][column] ?? '') + value;
  };
  visitXml(bytes, {
    open(name, { r: reference, t: cellType }) {
      if (name === 'row') {
        row = reference ? parseInt(reference) - 1 : row + 1;
        column = -1;
      } else if (name === 'c') {
        column = reference ? columnIndex(reference) : column + 1;
        type = cellType;
      }
    },
    text(text, path) {
      if (isCellText(path)) put(unescaped(text));
      if (path.at(-1) !== 'v') return;
      if (type === 's') put(strings[Number(text)] ?? '');
      else put(type === 'b' ? String(text === '1') : unescaped(text));
    },
  });
  return rows;
}

/** The visible sheets, in their order. */
export function readWorkbook(bytes: Uint8Array): Sheet[] {
  const files = unzip(bytes, (path) => /^xl\/.*\.(xml|rels)$/.test(path), 4 * LIMITS.textBytes);
  if (!files['xl/workbook.xml'])
    throw new InputError(
      'this is not a text file or an Excel workbook. Save a Word, OpenDocument or Numbers file as .xlsx, CSV or text, and unpack a ZIP file.',
    );
  const targets = new Map<string, string>();
  visitXml(files['xl/_rels/workbook.xml.rels'], {
    open: (_, { Id, Target = '' }) => void targets.set(Id, Target.replace(/^(\/?xl\/)?/, 'xl/')),
  });
  const strings = readSharedStrings(files['xl/sharedStrings.xml']);
  const sheets: Sheet[] = [];
  visitXml(files['xl/workbook.xml'], {
    open(element, { name, id, state = 'visible' }) {
      if (element !== 'sheet' || state !== 'visible') return;
      sheets.push({ name, rows: readRows(files[targets.get(id) ?? ''], strings) });
      targets.delete(id);
    },
  });
  return sheets;
}
