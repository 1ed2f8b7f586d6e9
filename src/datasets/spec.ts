import type { z } from 'zod';
import { InputError, withErrorContext } from '../core/errors.ts';
import { countOf } from '../core/formats/display.ts';
import type { Platform } from '../core/host/platform.ts';
import { LIMITS } from '../core/limits.ts';
import { permutation } from '../core/random/permutation.ts';
import { choice, fields, flag, integer, list, text, validate } from '../core/settings/schema.ts';
import type { Dataset, Rows } from './dataset.ts';
import { readRows, withImages } from './files.ts';
import { openFolder } from './local.ts';
import { isClipName, withoutExtension } from './picture-folder.ts';
import { pocketPrompts } from './pocket-prompts.ts';
import { VBENCH_FILES } from './published.ts';
import { datasets } from './registry.ts';

const promptList = list(text(LIMITS.promptLength, 'A prompt.'), 1, LIMITS.samples);

const datasetSchema = fields({
  name: text(200, 'A dataset that Tidemark knows.').optional(),
  file: text(4096, 'A file of prompts, relative to the experiment file.').optional(),
  column: text(200, "The file's column of prompts. Default: prompt, caption or text.").optional(),
  encoding: text(40, "The file's encoding, such as windows-1250, if it is not Unicode.").optional(),
  prompts: promptList.optional(),
  images: text(4096, 'A folder of reference images.').optional(),
  source: text(4096, "A Hub id or URL in place of a named dataset's own.").optional(),
  split: choice(['test', 'train'], 'Of StableDiffusionPromptsDataset.').optional(),
  dimension: choice(Object.keys(VBENCH_FILES), 'Of VBenchDataset.').optional(),
  shuffle: flag('Take the prompts in a fixed random order.').optional(),
  max_samples: integer(1, LIMITS.samples, 'How many prompts to take, from the top.').default(16),
});

export type DatasetSpec = z.output<typeof datasetSchema>;

/** Beside `pictures`, a dataset only gives captions, so it has no default and takes every row. */
export function parseDataset(value: unknown = {}, besidePictures = false): DatasetSpec {
  const spec = validate(
    datasetSchema,
    typeof value === 'string' ? { name: value } : value,
    'dataset',
  );
  const sources = (['name', 'file', 'prompts'] as const).filter((key) => spec[key] !== undefined);
  if (sources.length > 1)
    throw new InputError(`dataset has ${sources.join(' and ')}. Keep one of them.`);
  const fileSetting = (['column', 'encoding'] as const).find((key) => spec[key] !== undefined);
  if (fileSetting && spec.file === undefined)
    throw new InputError(`dataset.${fileSetting} is a setting of dataset.file. Leave it out.`);
  if (spec.name !== undefined)
    spec.name = withErrorContext('dataset.name', () => datasets.get(spec.name).name);
  if (besidePictures) {
    const unused = (['images', 'shuffle'] as const).find((key) => spec[key]);
    if (unused) throw new InputError(`dataset.${unused} does not go with pictures. Leave it out.`);
    return { ...spec, max_samples: (value as Partial<DatasetSpec>).max_samples ?? LIMITS.samples };
  }
  return sources.length === 0 ? { name: pocketPrompts.name, ...spec } : spec;
}

async function rowsOf(spec: DatasetSpec, count: number, platform: Platform): Promise<Rows> {
  const { name, file, prompts } = spec;
  if (prompts) return { prompts: prompts.slice(0, count) };
  if (file === undefined)
    return withErrorContext(`dataset ${name}`, () =>
      datasets.get(name).load({ ...spec, count }, platform),
    );
  return withErrorContext(`dataset.file ${file}`, async () =>
    readRows(await platform.openFile(file), file, count, spec),
  );
}

function shuffled({ prompts, names, reference, ...about }: Rows, count: number): Rows {
  const order = [...permutation(0, prompts.length).subarray(0, count)];
  return {
    ...about,
    prompts: order.map((row) => prompts[row]),
    names: names && order.map((row) => names[row]),
    reference: reference && ((index) => reference(order[index])),
  };
}

/** A prompt for each of these picture files: by the names in the dataset's rows, or else in order. Empty without a dataset. */
export async function loadCaptions(
  spec: DatasetSpec,
  files: readonly string[],
  platform: Platform,
): Promise<Dataset> {
  if ((spec.name ?? spec.file ?? spec.prompts) === undefined)
    return { prompts: files.map(() => '') };
  const { prompts, names, place, notes } = await rowsOf(spec, LIMITS.samples, platform);
  // Among pictures, the caption of a.mp4 is not that of a.png.
  const hasClips = files.some(isClipName);
  const stemOf = (path: string): string => {
    const name = path.slice(path.lastIndexOf('/') + 1);
    return isClipName(name) && !hasClips ? name : withoutExtension(name);
  };
  if (names) {
    const byName = new Map(names.map((name, row) => [stemOf(name), prompts[row]]));
    return { prompts: files.map((file) => byName.get(stemOf(file)) ?? ''), place, notes };
  }
  if (prompts.length === files.length) return { prompts, place, notes };
  throw new InputError(
    `the dataset has ${countOf(prompts.length, 'prompt')} for ${countOf(files.length, 'picture')}. Give one for each, or leave the dataset out.`,
  );
}

export async function loadDataset(spec: DatasetSpec, platform: Platform): Promise<Dataset> {
  const { images, shuffle, max_samples } = spec;
  const rows = await rowsOf(spec, shuffle ? LIMITS.samples : max_samples, platform);
  withErrorContext('dataset', () => validate(promptList, rows.prompts, 'prompts'));
  const paired = (chosen: Rows): Promise<Dataset> | Dataset =>
    images === undefined
      ? chosen
      : withErrorContext(`dataset.images ${images}`, async () =>
          withImages(chosen, await openFolder(images, platform)),
        );
  if (!shuffle) return paired(rows);
  // Images that are paired with rows by position must be paired before the rows are shuffled.
  return rows.names
    ? paired(shuffled(rows, max_samples))
    : shuffled(await paired(rows), max_samples);
}
