/** The weights of one network may lie in several safetensors files, which an index lists. */

import { z } from 'zod';
import { InputError, quote, withErrorContext } from '../../core/errors.ts';
import type { ModelFile, ModelFiles } from '../../core/host/files.ts';
import { readConfig, requireFile } from '../model-files.ts';
import { readHeader, type StoredTensor, type StoredTensors } from './header.ts';

/** One file of weights, under the name by which a graph refers to it. */
export interface Shard {
  name: string;
  file: ModelFile;
}

const indexSchema = z.object({ weight_map: z.record(z.string(), z.string()) });
const INDEX_REMEDY = 'Save the model again with save_pretrained.';

/** Opens the files that the index at `path` lists. They lie beside it. */
export async function openShards(files: ModelFiles, path: string): Promise<Shard[]> {
  const { weight_map } = await readConfig(files, path, indexSchema);
  const names = [...new Set(Object.values(weight_map))].sort();
  if (names.length === 0) throw new InputError(`${path} lists no weights. ${INDEX_REMEDY}`);
  const stray = names.find((name) => !/^[^/\\:]+\.safetensors$/.test(name));
  if (stray !== undefined) {
    throw new InputError(
      `${path} lists ${quote(stray)}, which is not a safetensors file beside it. ${INDEX_REMEDY}`,
    );
  }
  const folder = path.replace(/[^/]*$/, '');
  const shards: Shard[] = [];
  for (const name of names) shards.push({ name, file: await requireFile(files, folder + name) });
  return shards;
}

/** Lists the tensors of all shards, each with the name of its own. */
export async function readShardHeaders(shards: readonly Shard[]): Promise<StoredTensors> {
  if (shards.length === 1) return readHeader(shards[0].file);
  const tensors = new Map<string, StoredTensor>();
  for (const { name: shard, file } of shards) {
    for (const [name, tensor] of await withErrorContext(shard, () => readHeader(file))) {
      const other = tensors.get(name)?.shard;
      if (other)
        throw new InputError(`the tensor ${name} is in ${other} and in ${shard}. ${INDEX_REMEDY}`);
      tensors.set(name, { ...tensor, shard });
    }
  }
  return tensors;
}

/** The file at a tensor's `location`. A lone file holds every tensor, whatever its name. */
export function fileAt(shards: readonly Shard[], location: string): ModelFile {
  return (shards.find(({ name }) => name === location) ?? shards[0]).file;
}
