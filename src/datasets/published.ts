import { InputError, quote } from '../core/errors.ts';
import type { Platform } from '../core/host/platform.ts';
import { parseRemote, type Remote, remoteFiles } from '../networks/downloads/remote.ts';
import type { Dataset, DatasetMethod } from './dataset.ts';
import { readRows } from './files.ts';
import { readParquet } from './parquet.ts';
import { rangedFiles } from './ranges.ts';

function remoteOf(source: string): Remote {
  const remote = parseRemote(source);
  if (!remote)
    throw new InputError(
      `source ${quote(source)} is neither a Hub id nor a URL. Write owner/name.`,
    );
  return 'url' in remote ? remote : { ...remote, kind: 'datasets' };
}

async function readWhole(
  source: string,
  path: string,
  count: number,
  platform: Platform,
): Promise<Dataset> {
  const files = await remoteFiles(remoteOf(source), platform.files, platform.transfers);
  const file = await files.open(path);
  if (!file) throw new InputError(`${source} has no ${path}. Check the source.`);
  if (!files.manifest.summary) await files.finish({ name: source });
  return { prompts: (await readRows(file, path, count)).prompts };
}

const PROMPTS = 'Gustavosta/Stable-Diffusion-Prompts';

export const stableDiffusionPrompts: DatasetMethod = {
  name: 'StableDiffusionPromptsDataset',
  title: 'Stable Diffusion prompts',
  summary: 'Prompts from Lexica; 8,192 in the test split. No licence is stated.',
  citation: `${PROMPTS} on the Hugging Face Hub`,
  source: PROMPTS,
  load: ({ count, source = PROMPTS, split }, platform) =>
    readWhole(source, `data/${split === 'train' ? 'train' : 'eval'}.parquet`, count, platform),
};

// COCO's own server is plain http, which a secure page may not fetch. This copy holds the photos themselves.
const COCO = 'sayakpaul/coco-30-val-2014';

export const mscoco: DatasetMethod = {
  name: 'MSCOCODataset',
  title: 'MS-COCO',
  summary:
    '30,000 captions with their photos, from the 2014 validation set. About 170 kB is fetched for each.',
  citation: `Lin et al., Microsoft COCO, arXiv:1405.0312; ${COCO} on the Hugging Face Hub`,
  source: COCO,
  hasReferences: true,
  async load({ count, source = COCO }, platform) {
    const remote = remoteOf(source);
    if ('url' in remote)
      throw new InputError(
        'MSCOCODataset needs a Hub repository as its source. Give a local copy as dataset.file.',
      );
    const prompts = [] as string[];
    const photos = [] as (() => Promise<Uint8Array>)[];
    for (const file of await rangedFiles(remote, /\.parquet$/, platform)) {
      if (prompts.length === count) break;
      const { prompts: more, reference } = await readParquet(file, count - prompts.length);
      if (!reference)
        throw new InputError(`${source} has no column "image". Choose a copy with the photos.`);
      prompts.push(...more);
      photos.push(...more.map((_, index) => () => reference(index)));
    }
    return { prompts, reference: (index) => photos[index]() };
  },
};

const VBENCH_FOLDER =
  'https://raw.githubusercontent.com/Vchitect/VBench/master/prompts/prompts_per_dimension/';

/** The file that VBench uses for each dimension. */
export const VBENCH_FILES = {
  subject_consistency: 'subject_consistency.txt',
  motion_smoothness: 'subject_consistency.txt',
  dynamic_degree: 'subject_consistency.txt',
  background_consistency: 'scene.txt',
  imaging_quality: 'overall_consistency.txt',
};

export const vbench: DatasetMethod = {
  name: 'VBenchDataset',
  title: 'VBench',
  summary: 'The 72 to 93 prompts of one dimension of video quality.',
  citation: 'Huang et al., VBench, arXiv:2311.17982',
  source: VBENCH_FOLDER,
  load: ({ count, source = VBENCH_FOLDER, dimension = 'subject_consistency' }, platform) =>
    readWhole(source, VBENCH_FILES[dimension as keyof typeof VBENCH_FILES], count, platform),
};
