import type { AsyncBuffer } from 'hyparquet';
import { InputError, messageOf, quote, TidemarkError } from '../core/errors.ts';
import { checkFileSize } from '../core/formats/text.ts';
import type { ModelFile } from '../core/host/files.ts';
import { range } from '../core/math/numbers.ts';
import { lazy } from '../core/queue.ts';
import type { Dataset } from './dataset.ts';
import { PROMPT_NAMES } from './prompt-file.ts';

/** Prompts, with what tells their photos apart: a file name or address, or the photos themselves. */
export interface Rows extends Dataset {
  names?: string[];
}

function bufferOf(file: ModelFile): AsyncBuffer {
  const whole = lazy(() => file.bytes());
  return {
    byteLength: file.size,
    async slice(start, end = file.size) {
      checkFileSize(end - start, 2 ** 30);
      return new Uint8Array(
        (await file.slice?.(start, end)) ?? (await whole()).subarray(start, end),
      ).buffer;
    },
  };
}

function explained<T>(work: Promise<T>): Promise<T> {
  return work.catch((error: unknown) => {
    if (error instanceof TidemarkError) throw error;
    throw new InputError(
      `this Parquet file cannot be read (${messageOf(error)}). Save it again, with Snappy, gzip or no compression.`,
    );
  });
}

/** The first `count` rows. Only the row groups and columns that hold them are read. */
export async function readParquet(source: ModelFile, count: number): Promise<Rows> {
  const [{ parquetMetadataAsync, parquetReadObjects, parquetSchema }, { gunzipSync }] =
    await Promise.all([import('hyparquet'), import('fflate')]);
  const file = bufferOf(source);
  const metadata = await explained(parquetMetadataAsync(file));
  const columns = parquetSchema(metadata).children;
  const named = (wanted: readonly string[]): (typeof columns)[number] | undefined =>
    wanted.flatMap((name) =>
      columns.filter(({ element }) => element.name.trim().toLowerCase() === name),
    )[0];
  const read = async (
    column: (typeof columns)[number],
    rowStart: number,
    rowEnd: number,
  ): Promise<unknown[]> => {
    const { name } = column.element;
    const options = {
      file,
      metadata,
      columns: [name],
      rowStart,
      rowEnd,
      utf8: false,
      compressors: { GZIP: (bytes: Uint8Array) => gunzipSync(bytes) },
    };
    return (await explained(parquetReadObjects(options))).map((row): unknown => row[name]);
  };
  const textOf = (value: unknown): string => {
    const first: unknown = Array.isArray(value) ? value[0] : value;
    return (
      first instanceof Uint8Array ? new TextDecoder().decode(first) : String(first ?? '')
    ).trim();
  };

  const captions = named(PROMPT_NAMES);
  const address = named(['file_name', 'url']);
  const photos = named(['image']);
  if (!captions) {
    throw new InputError(
      `no column is named "prompt", "caption" or "text". It has ${quote(columns.map(({ element }) => element.name))}. Rename one.`,
    );
  }
  // COCO's tables repeat a photo for each of its five to seven captions.
  const end = Math.min(Number(metadata.num_rows), address ? 8 * count : count);
  const texts = await read(captions, 0, end);
  const addresses = address && (await read(address, 0, end)).map(textOf);
  const seen = new Set<string>();
  const kept = range(end)
    .filter(
      (row) =>
        textOf(texts[row]) && !(addresses?.[row] && seen.size === seen.add(addresses[row]).size),
    )
    .slice(0, count);
  const rows: Rows = {
    prompts: kept.map((row) => textOf(texts[row])),
    names: addresses && kept.map((row) => addresses[row]),
  };
  if (!photos?.children.length) return rows;

  let group = { start: 0, end: 0, cells: [] as unknown[] };
  async function reference(index: number): Promise<Uint8Array> {
    const row = kept[index];
    if (row < group.start || row >= group.end) {
      let start = 0;
      let stop = 0;
      for (let i = 0; stop <= row; i++)
        [start, stop] = [stop, stop + Number(metadata.row_groups[i].num_rows)];
      group = {
        start,
        end: stop,
        cells: await read(photos as (typeof columns)[number], start, stop),
      };
    }
    const bytes = (group.cells[row - group.start] as { bytes?: unknown } | null)?.bytes;
    if (bytes instanceof Uint8Array) return bytes;
    throw new InputError(`row ${row + 1} has no image. Use a complete copy.`);
  }
  return { ...rows, reference };
}
