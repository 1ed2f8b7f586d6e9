import { InputError } from '../core/errors.ts';
import { countOf } from '../core/formats/display.ts';
import { checkFileSize, decodeText, parseJson } from '../core/formats/text.ts';
import type { Folder, ModelFile } from '../core/host/files.ts';
import { LIMITS } from '../core/limits.ts';
import { readCocoCaptions } from './coco.ts';
import type { Dataset } from './dataset.ts';
import { imagesIn, readImageFile } from './local.ts';
import { readParquet, type Rows } from './parquet.ts';
import { readPrompts } from './prompt-file.ts';

/** The first `count` rows of any file of prompts. Parquet is known by its content, the rest by name. */
export async function readRows(file: ModelFile, name: string, count: number): Promise<Rows> {
  const head = (await file.slice?.(0, Math.min(4, file.size))) ?? (await file.bytes());
  if (String.fromCharCode(...head.subarray(0, 4)) === 'PAR1') return readParquet(file, count);
  checkFileSize(file.size, LIMITS.textBytes);
  const bytes = await file.bytes();
  const coco = /\.json$/i.test(name) ? readCocoCaptions(parseJson(decodeText(bytes))) : undefined;
  const { prompts, names } = coco ?? { prompts: readPrompts(bytes, name) };
  return { prompts: prompts.slice(0, count), names: names?.slice(0, count) };
}

/** Gives each prompt the image that its row names, or else the image at its place in the folder. */
export async function withImages({ prompts, names }: Rows, folder: Folder): Promise<Dataset> {
  const all = await imagesIn(folder);
  const baseOf = (path: string): string => path.slice(path.lastIndexOf('/') + 1);
  const byName = new Map(all.map((path) => [baseOf(path), path]));
  const paths = prompts.map((_, index) => {
    const path = names ? byName.get(baseOf(names[index])) : all.at(index);
    if (path) return path;
    throw new InputError(
      names
        ? `${baseOf(names[index])} is not among the images. Give the folder that goes with these captions.`
        : `there are ${countOf(all.length, 'image')} for ${countOf(prompts.length, 'prompt')}. Add images, or take fewer samples.`,
    );
  });
  return { prompts, reference: (index) => readImageFile(folder, paths[index]) };
}
