import { z } from 'zod';
import { InputError } from '../../core/errors.ts';
import { decodeText, parseJson } from '../../core/formats/text.ts';
import type { ModelFile } from '../../core/host/files.ts';
import { LIMITS } from '../../core/limits.ts';

/** Where one tensor lies in a safetensors file. */
export interface StoredTensor {
  /** The format's name for the element type, such as `F16`. */
  dtype: string;
  shape: number[];
  /** In bytes from the start of the file. */
  offset: number;
  length: number;
  /** The file's name, if the weights lie in several. */
  shard?: string;
}

export type StoredTensors = ReadonlyMap<string, StoredTensor>;

/** The file starts with the length of its JSON header, as a 64-bit integer. */
const PREFIX_BYTES = 8;
const count = z.number().int().nonnegative();
const entrySchema = z.object({
  dtype: z.string(),
  shape: z.array(count),
  data_offsets: z.tuple([count, count]),
});

function parseEntries(bytes: Uint8Array): [string, z.output<typeof entrySchema>][] {
  try {
    return Object.entries(parseJson(decodeText(bytes)) as object)
      .filter(([name]) => name !== '__metadata__')
      .map(([name, entry]) => [name, entrySchema.parse(entry)]);
  } catch {
    throw new InputError('its list of tensors is damaged. Download the file again.');
  }
}

/** Lists the tensors of a file. No weights are read if the file can be read in parts. */
export async function readHeader(file: ModelFile): Promise<StoredTensors> {
  const limit = Math.min(file.size, LIMITS.textBytes);
  const whole = file.slice ? undefined : await file.bytes();
  const readStart = async (end: number): Promise<Uint8Array> =>
    whole?.subarray(0, end) ?? ((await file.slice?.(0, end)) as Uint8Array);
  const prefix = await readStart(Math.min(file.size, 23));
  if (new TextDecoder().decode(prefix) === 'version https://git-lfs')
    throw new InputError('this is a Git LFS pointer, not weights. Run "git lfs pull" there.');
  const view = new DataView(prefix.buffer, prefix.byteOffset, prefix.length);
  const dataStart =
    prefix.length < PREFIX_BYTES ? Infinity : PREFIX_BYTES + Number(view.getBigUint64(0, true));
  if (dataStart > limit)
    throw new InputError('this is not a whole safetensors file. Download it again.');
  const tensors = new Map<string, StoredTensor>();
  for (const [name, entry] of parseEntries((await readStart(dataStart)).subarray(PREFIX_BYTES))) {
    const [start, end] = entry.data_offsets;
    if (dataStart + end > file.size)
      throw new InputError(`the file is cut short, before the end of ${name}. Download it again.`);
    const { dtype, shape } = entry;
    tensors.set(name, { dtype, shape, offset: dataStart + start, length: end - start });
  }
  return tensors;
}
