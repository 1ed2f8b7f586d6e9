import type { Chain } from '../../attacks/chain.ts';
import type { MediaKind } from '../../core/media/media.ts';
import type { Settings } from '../../core/settings/method.ts';
import { PHOTOGRAPHS } from '../../datasets/photographs.ts';
import { DEFAULT_MODEL, VIDEO_MODEL } from '../../diffusion/catalogue.ts';
import type { MethodInfo } from '../../lab/background/experiment-service.ts';
import { attackLabels, type DraftAttack, placeOf } from './attack-names.ts';

/** An experiment as it is being edited. What is left out takes its default. */
export interface Draft {
  model: string;
  /** An autoencoder that replaces the model's own. */
  vae?: string;
  /** The paper whose figures the report shows. */
  paper?: string;
  /** Folders in place of generated pictures, with any `dataset` that an opened experiment gave them. */
  pictures: {
    unmarked: string;
    marked: Record<string, string>;
    media?: MediaKind;
    dataset?: Settings;
  } | null;
  /** A dataset's name, or empty for the user's own prompts. */
  dataset: string;
  /** One per line. */
  prompts: string;
  /** The dataset's other fields, such as `images` and `dimension`. */
  datasetOptions: Settings;
  samples: number | null;
  seed: number | null;
  /** The seeds after the first, as they were typed. */
  moreSeeds?: string;
  vary_keys?: boolean;
  generation: Settings;
  detection: Settings;
  watermarks: ({ algorithm_name: string; label?: string } & Settings)[];
  attacks: DraftAttack[];
  metrics: string[];
  quality: Settings & { marked_attacks: Chain; unmarked_attacks: Chain; attack_metrics?: string[] };
  /** It came in a link, so nothing is downloaded for it unasked. */
  fromLink?: boolean;
  /** The folders that someone else's experiment ran on, and the hash of their pictures if it is known. */
  senderPictures?: { folders: NonNullable<Draft['pictures']>; identity?: string };
  /** The settings of the kind of media that is not selected. */
  otherMedia?: Partial<Record<MediaKind, Draft>>;
  /** The settings of the sources of pictures that are not selected. */
  otherSources?: {
    folders?: Draft['pictures'];
    generatedWatermarks?: Draft['watermarks'];
    videoModel?: Pick<Draft, 'model' | 'generation'>;
  };
}

export const PRESETS = { Demo: 8, Quick: 50, Standard: 200, Publication: 1000 };

export function demoDraft(): Draft {
  return {
    model: DEFAULT_MODEL,
    vae: undefined,
    paper: undefined,
    pictures: null,
    dataset: 'pocket-prompts',
    prompts: '',
    datasetOptions: {},
    quality: { marked_attacks: [], unmarked_attacks: [] },
    fromLink: false,
    samples: PRESETS.Demo,
    seed: 0,
    generation: {},
    detection: {},
    watermarks: [{ algorithm_name: 'TR' }, { algorithm_name: 'GS' }],
    attacks: [
      { chain: [{ name: 'JPEGCompression', quality: 50 }] },
      { chain: [{ name: 'GaussianBlurring', radius: 4 }] },
      { chain: [{ name: 'GaussianNoise', sigma: 25 }] },
      { chain: [{ name: 'Rotation', angle: 15 }] },
    ],
    metrics: ['PSNR', 'SSIM'],
  };
}

export function photographsDraft(): Draft {
  return {
    ...demoDraft(),
    pictures: { unmarked: PHOTOGRAPHS, marked: {} },
    // 24 negatives cannot show a rate of 1%.
    detection: { target_fpr: 0.05 },
    watermarks: ['DwtDct', 'DwtDctSvd', 'RivaGAN'].map((algorithm_name) => ({ algorithm_name })),
    attacks: [
      { chain: [{ name: 'JPEGCompression', quality: 75 }] },
      { label: 'Noise', chain: [{ name: 'GaussianNoise', std: 0.05 }] },
    ],
  };
}

/** A label such as "Radius 3", which a lesson gives to Tree-Ring, follows the radius. */
export function labelOf({ label, algorithm_name, w_radius }: Draft['watermarks'][number]): string {
  if (algorithm_name !== 'TR' || !/^Radius \d+$/.test(label ?? '')) return label ?? algorithm_name;
  return w_radius === undefined ? 'Default radius' : `Radius ${w_radius}`;
}

export function videoDraft(): Draft {
  return {
    ...demoDraft(),
    model: VIDEO_MODEL,
    samples: 4,
    watermarks: [{ algorithm_name: 'VideoShield' }, { algorithm_name: 'VideoMark' }],
    attacks: [
      { chain: [{ name: 'FrameSwap', p: 0.25 }] },
      { chain: [{ name: 'FrameDrop', p: 0.25 }] },
    ],
    metrics: ['SubjectConsistency-LPIPS', 'MotionSmoothness-Flow'],
  };
}

/** A folder stays in the form when its watermark is switched off, but not in the experiment. */
function foldersOf(
  { unmarked, marked, media, dataset }: NonNullable<Draft['pictures']>,
  watermarks: Draft['watermarks'],
): Settings {
  const labels = watermarks.map(labelOf);
  const used = Object.entries(marked).filter(([label]) => labels.includes(label));
  return {
    pictures: { unmarked, marked: Object.fromEntries(used), ...(media && { media }) },
    dataset,
  };
}

export function toExperiment(
  edited: Draft,
  methods: readonly MethodInfo[],
  readsPrompts = true,
): { model: string } & Settings {
  const {
    model,
    pictures,
    dataset,
    datasetOptions,
    prompts,
    samples,
    seed,
    moreSeeds = '',
    vary_keys,
    attacks,
    fromLink: _fromLink,
    senderPictures: _senderPictures,
    otherMedia: _otherMedia,
    otherSources: _otherSources,
    ...rest
  } = edited;
  const labels = attackLabels(attacks, methods);
  const places = attacks.flatMap((attack, index) =>
    placeOf(attack) ? [[labels[index], attack.place]] : [],
  );
  const own = prompts
    .split('\n')
    .map((prompt) => prompt.trim())
    .filter(Boolean);
  // A word that is no number is passed on, for the check to refuse.
  const more = (moreSeeds.match(/[^\s,;]+/g) ?? []).map((word) =>
    /^\d+$/.test(word) ? Number(word) : word,
  );
  const source = {
    ...datasetOptions,
    ...(dataset ? { name: dataset } : { prompts: own.slice(0, samples || undefined) }),
  };
  return {
    version: 1,
    model,
    ...(pictures
      ? foldersOf(pictures, edited.watermarks)
      : {
          dataset: {
            ...(readsPrompts && source),
            max_samples: samples,
          },
        }),
    ...(more.length > 0 ? { seed: [seed ?? 0, ...more] } : { seed: seed ?? 0 }),
    ...(vary_keys && { vary_keys }),
    ...rest,
    watermarks: rest.watermarks.map((entry) =>
      entry.label ? { ...entry, label: labelOf(entry) } : entry,
    ),
    attacks: Object.fromEntries(attacks.map(({ chain }, index) => [labels[index], chain])),
    ...(places.length > 0 && { sweeps: Object.fromEntries(places) }),
  };
}
