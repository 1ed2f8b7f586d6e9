import { InputError } from '../../../core/errors.ts';
import type { ModelFiles } from '../../../core/host/files.ts';
import type { Part } from '../../../networks/part.ts';
import { type GraphRecipe, openBuiltParts } from '../../../networks/safetensors/built-part.ts';
import { openShards } from '../../../networks/safetensors/shards.ts';
import type { ListedFiles } from '../family.ts';

/**
 * The half-precision variant comes first: it is half the download, and fits in a browser. The indexes
 * of shards come last, since a stored model can answer only for the paths that were read of it.
 */
function variantsOf(stem: string): string[] {
  const indexes = ['index.fp16', 'fp16.index', 'index'].map((name) => `safetensors.${name}.json`);
  return ['fp16.safetensors', 'safetensors', ...indexes].map((ending) => `${stem}.${ending}`);
}

function missingWeights(stem: string): InputError {
  return new InputError(
    `${stem}.safetensors is missing. Pickles (.bin) are not read, since they can run code. ` +
      'Load the model in diffusers, and save it with save_pretrained(folder, safe_serialization=True).',
  );
}

/** Refuses weights that a listing shows to be missing, before any others are fetched. */
export function requireListed(files: ListedFiles, stem: string): void {
  if (variantsOf(stem).every((path) => files.lacks?.(path))) throw missingWeights(stem);
}

/** The networks of one safetensors file, or of its shards. `stem` is its path without the variant and the extension. */
export async function openNetworks(
  files: ModelFiles,
  stem: string,
  recipes: GraphRecipe[],
): Promise<Part[]> {
  for (const path of variantsOf(stem)) {
    const file = await files.open(path);
    if (!file) continue;
    const weights = path.endsWith('.json') ? await openShards(files, path) : file;
    return openBuiltParts(path, weights, recipes);
  }
  throw missingWeights(stem);
}
