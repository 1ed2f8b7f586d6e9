import { InputError } from '../core/errors.ts';
import type { Platform } from '../core/host/platform.ts';
import type { RgbImage } from '../core/media/image.ts';
import { integer, validate } from '../core/settings/schema.ts';
import { type DatasetSpec, loadDataset, parseDataset } from '../datasets/spec.ts';
import { type Arguments, missingPlatform, readArguments } from './arguments.ts';

type Options = Partial<DatasetSpec>;

const OPTION_NAMES: (keyof DatasetSpec)[] = [
  ...(['name', 'file', 'prompts', 'images', 'source'] as const),
  ...(['split', 'dimension', 'shuffle', 'max_samples'] as const),
];

export interface DatasetRow {
  prompt: string;
  reference_image?: RgbImage;
}

export interface LoadedDataset extends AsyncIterable<DatasetRow> {
  num_samples: number;
  num_references: number;
  getPrompt: (index: number) => string;
  getReference: (index: number) => Promise<RgbImage>;
  get_prompt: (index: number) => string;
  get_reference: (index: number) => Promise<RgbImage>;
}

/** What a subclass may set in its constructor, as in MarkDiffusion. */
interface OwnRows {
  prompts?: string[];
  reference_images?: RgbImage[];
}

const limits = new WeakMap<BaseDataset, number | undefined>();

/** A dataset as an experiment would name it. A pipeline loads it; {@link load} is for looking at the rows. */
export class BaseDataset {
  readonly spec: DatasetSpec;

  constructor(...given: Arguments<[number], Options>) {
    const options: Options = readArguments('BaseDataset', given, {
      positions: ['max_samples'],
      named: OPTION_NAMES,
    });
    this.spec = parseDataset(options);
    if ((options.name ?? options.file ?? options.prompts) === undefined)
      limits.set(this, options.max_samples);
  }

  async load(platform: Platform, ...rest: []): Promise<LoadedDataset> {
    readArguments('load', rest, {});
    const { spec, images } = sourceOf(this);
    const { prompts, reference } = await loadDataset(spec, platform);
    const num_references = reference ? prompts.length : Math.min(images.length, prompts.length);
    const row = (index: number, count: number): number =>
      validate(integer(0, count - 1, 'A row.'), index, 'the index');
    const getPrompt = (index: number): string => prompts[row(index, prompts.length)];
    const getReference = async (index: number): Promise<RgbImage> => {
      if (num_references === 0) throw new InputError('this dataset has no photos. Give it images.');
      const checked = row(index, num_references);
      return reference ? platform.codecs.decode(await reference(checked)) : images[checked];
    };
    return {
      num_samples: prompts.length,
      num_references,
      getPrompt,
      getReference,
      get_prompt: getPrompt,
      get_reference: getReference,
      async *[Symbol.asyncIterator]() {
        for (const [index, prompt] of prompts.entries())
          yield {
            prompt,
            reference_image: index < num_references ? await getReference(index) : undefined,
          };
      },
    };
  }

  /** The rows of a dataset that reads no file. For any other, iterate over what {@link load} gives. */
  async *[Symbol.asyncIterator](): AsyncIterator<DatasetRow> {
    yield* await this.load(
      missingPlatform('it reads files. Iterate over await dataset.load(platform).'),
    );
  }
}

/** The rows that a subclass has set count if its constructor named no other source. */
export function sourceOf(dataset: BaseDataset): { spec: DatasetSpec; images: RgbImage[] } {
  const { prompts, reference_images = [] } = dataset as OwnRows;
  if (!prompts || !limits.has(dataset)) return { spec: dataset.spec, images: [] };
  const max_samples = limits.get(dataset) ?? prompts.length;
  const spec = parseDataset({ ...dataset.spec, name: undefined, prompts, max_samples });
  if (spec.shuffle && reference_images.length > 0)
    throw new InputError('shuffle would part the prompts from reference_images. Leave it out.');
  return { spec, images: reference_images };
}

/** With `file`, the dataset is read from a local copy. */
function datasetClass<P extends unknown[]>(
  owner: string,
  positions: (keyof DatasetSpec)[],
  name = owner,
): new (...given: Arguments<P, Omit<Options, 'name' | 'prompts'>>) => BaseDataset {
  return class extends BaseDataset {
    constructor(...given: unknown[]) {
      const options = readArguments(owner, given, { positions, named: OPTION_NAMES });
      super({ max_samples: 200, ...(options.file === undefined && { name }), ...options });
    }
  };
}

export const PocketPromptsDataset = datasetClass<[number, boolean]>(
  'PocketPromptsDataset',
  ['max_samples', 'shuffle'],
  'pocket-prompts',
);
export const StableDiffusionPromptsDataset = datasetClass<[number, 'test' | 'train', boolean]>(
  'StableDiffusionPromptsDataset',
  ['max_samples', 'split', 'shuffle'],
);
export const MSCOCODataset = datasetClass<[number, boolean]>('MSCOCODataset', [
  'max_samples',
  'shuffle',
]);
export const VBenchDataset = datasetClass<[number, string, boolean]>('VBenchDataset', [
  'max_samples',
  'dimension',
  'shuffle',
]);
