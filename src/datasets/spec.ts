import type { z } from 'zod';
import { at, InputError } from '../core/errors.ts';
import { LIMITS } from '../core/limits.ts';
import type { Platform } from '../core/platform.ts';
import { fields, integer, list, text, validate } from '../core/schema.ts';
import type { Dataset } from './dataset.ts';
import { pocketPrompts } from './pocket-prompts.ts';
import { readPrompts } from './prompt-file.ts';
import { datasets } from './registry.ts';

const promptList = list(text(LIMITS.promptLength, 'A prompt.'), 1, LIMITS.samples);

const datasetSchema = fields({
  name: text(200, 'A dataset that Tidemark knows.').optional(),
  file: text(4096, 'A file of prompts, relative to the experiment file.').optional(),
  prompts: promptList.optional(),
  max_samples: integer(1, LIMITS.samples, 'How many prompts to take, from the top.').default(16),
});

export type DatasetSpec = z.output<typeof datasetSchema>;

export function parseDataset(value: unknown = {}): DatasetSpec {
  const spec = validate(
    datasetSchema,
    typeof value === 'string' ? { name: value } : value,
    'dataset',
  );
  const sources = (['name', 'file', 'prompts'] as const).filter((key) => spec[key] !== undefined);
  if (sources.length > 1)
    throw new InputError(`dataset has ${sources.join(' and ')}. Keep one of them.`);
  if (spec.name !== undefined) at('dataset.name', () => datasets.get(spec.name));
  return sources.length === 0 ? { name: pocketPrompts.name, ...spec } : spec;
}

export async function loadDataset(
  { name, file, prompts, max_samples }: DatasetSpec,
  platform: Platform,
): Promise<Dataset> {
  if (prompts) return { prompts: prompts.slice(0, max_samples) };
  if (file === undefined) return datasets.get(name).load(max_samples, platform);
  return at(`dataset.file ${file}`, async () => {
    const all = readPrompts(await platform.readFile(file, LIMITS.textBytes), file);
    return { prompts: validate(promptList, all.slice(0, max_samples), 'prompts') };
  });
}
