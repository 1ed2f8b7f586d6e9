import { InputError, quote, withErrorContext } from '../core/errors.ts';
import { readColumns } from '../core/formats/table.ts';
import { decodeText, parseJson } from '../core/formats/text.ts';

/** Names that a column or a key of prompts may have, the likeliest first. */
export const PROMPT_NAMES = ['prompt', 'prompts', 'caption', 'captions', 'text'];

function valueNamed(object: object): unknown {
  const entries = Object.entries(object).map(
    ([key, value]) => [key.trim().toLowerCase(), value] as const,
  );
  return PROMPT_NAMES.flatMap((name) => entries.filter(([key]) => key === name))[0]?.[1];
}

function promptOf(item: unknown): string {
  const prompt = item !== null && typeof item === 'object' ? valueNamed(item) : item;
  if (typeof prompt === 'string') return prompt;
  throw new InputError(
    `${quote(item)} is not a prompt. Give text, or an object with a "prompt" key.`,
  );
}

function fromJson(text: string): string[] {
  const value = parseJson(text);
  const items = Array.isArray(value)
    ? value
    : value && typeof value === 'object' && valueNamed(value);
  if (!Array.isArray(items))
    throw new InputError('there is no list of prompts. Give one, such as ["a forest"].');
  return items.map((item, index) => withErrorContext(`item ${index + 1}`, () => promptOf(item)));
}

function fromJsonLines(text: string): string[] {
  return text
    .split('\n')
    .flatMap((line, index) =>
      line.trim() ? [withErrorContext(`line ${index + 1}`, () => promptOf(parseJson(line)))] : [],
    );
}

function fromTable(text: string): string[] {
  const rows = readColumns(text, [PROMPT_NAMES]);
  if (rows) return rows.map(({ cells }) => cells[0]);
  throw new InputError(
    'no column is headed "prompt". Add that header, or save one prompt per line as .txt.',
  );
}

const READERS: Partial<Record<string, (text: string) => string[]>> = {
  json: fromJson,
  jsonl: fromJsonLines,
  ndjson: fromJsonLines,
  csv: fromTable,
  tsv: fromTable,
};

/** Prompts from JSON, JSON lines, CSV or TSV, by the file's extension, or else one per line. */
export function readPrompts(bytes: Uint8Array, fileName: string): string[] {
  const text = decodeText(bytes);
  const extension = fileName.slice(fileName.lastIndexOf('.') + 1).toLowerCase();
  const reader = Object.hasOwn(READERS, extension) ? READERS[extension] : undefined;
  const prompts = (reader?.(text) ?? text.split('\n'))
    .map((prompt) => prompt.trim())
    .filter(Boolean);
  if (prompts.length === 0) throw new InputError('there are no prompts in it. Write one per line.');
  return prompts;
}
