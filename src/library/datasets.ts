import { InputError } from '../core/errors.ts';
import type { RgbImage } from '../core/image.ts';
import type { Platform } from '../core/platform.ts';
import { integer, validate } from '../core/schema.ts';
import { type DatasetSpec, loadDataset, parseDataset } from '../datasets/spec.ts';

type Options = Partial<DatasetSpec>;

/** A dataset as an experiment would name it. A pipeline loads it; {@link load} is for looking at the rows. */
export class BaseDataset {
  readonly spec: DatasetSpec;

  constructor(options: Options) {
    this.spec = parseDataset(options);
  }

  async load(platform: Platform): Promise<{
    num_samples: number;
    num_references: number;
    getPrompt(index: number): string;
    getReference(index: number): Promise<RgbImage>;
  }> {
    const { prompts, reference } = await loadDataset(this.spec, platform);
    const row = (index: number): number =>
      validate(integer(0, prompts.length - 1, 'A row.'), index, 'the index');
    return {
      num_samples: prompts.length,
      num_references: reference ? prompts.length : 0,
      getPrompt: (index) => prompts[row(index)],
      async getReference(index) {
        if (!reference) throw new InputError('this dataset has no photos. Give it images.');
        return platform.codecs.decode(await reference(row(index)));
      },
    };
  }
}

/** With `file`, it is read from a local copy. */
function named(name: string): new (options?: Omit<Options, 'name' | 'prompts'>) => BaseDataset {
  return class extends BaseDataset {
    constructor(options: Options = {}) {
      super({ max_samples: 200, ...(options.file === undefined && { name }), ...options });
    }
  };
}

export const PocketPromptsDataset = named('pocket-prompts');
export const StableDiffusionPromptsDataset = named('StableDiffusionPromptsDataset');
export const MSCOCODataset = named('MSCOCODataset');
export const VBenchDataset = named('VBenchDataset');
