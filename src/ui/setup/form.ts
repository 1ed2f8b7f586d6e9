import type { Chain } from '../../attacks/chain.ts';
import { isRange } from '../../attacks/strength-range.ts';
import type { SweepPlace } from '../../attacks/sweep.ts';
import type { Settings } from '../../core/settings/method.ts';
import { PHOTOGRAPHS } from '../../datasets/photographs.ts';
import { DEFAULT_MODEL, VIDEO_MODEL } from '../../diffusion/catalogue.ts';
import type { MethodInfo } from '../../lab/background/experiment-service.ts';

/** An experiment as it is being edited. What is left out takes its default. */
export interface Draft {
  model: string;
  /** An autoencoder that replaces the model's own. */
  vae?: string;
  /** The paper whose figures the report shows. */
  paper?: string;
  /** Folders in place of generated pictures, with any `dataset` that an opened experiment gave them. */
  pictures: { unmarked: string; marked: Record<string, string>; dataset?: Settings } | null;
  /** A dataset's name, or empty for the user's own prompts. */
  dataset: string;
  /** One per line. */
  prompts: string;
  /** The dataset's other fields, such as `images` and `dimension`. */
  datasetOptions: Settings;
  samples: number | null;
  seed: number | null;
  generation: Settings;
  detection: Settings;
  watermarks: ({ algorithm_name: string; label?: string } & Settings)[];
  /** A condition with no label is named after its chain. */
  attacks: { label?: string; chain: Chain; place?: SweepPlace }[];
  metrics: string[];
  quality: Settings & { marked_attacks: Chain; unmarked_attacks: Chain; attack_metrics?: string[] };
  /** It came in a link, so nothing is downloaded for it unasked. */
  fromLink?: boolean;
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

export function labelOf({ label, algorithm_name }: Draft['watermarks'][number]): string {
  return label ?? algorithm_name;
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

/** Each step's title and strength, which is its first parameter or the one that stands in for it. */
function nameOf(chain: Chain, methods: readonly MethodInfo[]): string {
  const names = chain.map((step) => {
    const method = methods.find(({ name }) => name === step.name);
    const first = method?.parameters.at(0);
    if (!method || !first) return method?.title ?? step.name;
    const other = Object.keys(method.alternatives).find(
      (name) => method.alternatives[name] === first.name && step[name] !== undefined,
    );
    const strength = other ? [other, step[other]] : [step[first.name] ?? first.default];
    // A sweep's values are added to the name of each of its conditions.
    return (
      strength.some((each) => Array.isArray(each) || isRange(each))
        ? method.title
        : [method.title, ...strength].join(' ')
    ).trim();
  });
  return names.join(' + ').slice(0, 76);
}

/** A label for each condition, with a number after any repeat. */
export function attackLabels(attacks: Draft['attacks'], methods: readonly MethodInfo[]): string[] {
  const labels: string[] = [];
  for (const { label, chain } of attacks) {
    const wanted = label?.trim() || nameOf(chain, methods);
    let free = wanted;
    for (let count = 2; labels.includes(free); count++) free = `${wanted} (${count})`;
    labels.push(free);
  }
  return labels;
}

/** A folder stays in the form when its watermark is switched off, but not in the experiment. */
function foldersOf(
  { unmarked, marked, dataset }: NonNullable<Draft['pictures']>,
  watermarks: Draft['watermarks'],
): Settings {
  const labels = watermarks.map(labelOf);
  const used = Object.entries(marked).filter(([label]) => labels.includes(label));
  return { pictures: { unmarked, marked: Object.fromEntries(used) }, dataset };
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
    attacks,
    fromLink: _fromLink,
    ...rest
  } = edited;
  const labels = attackLabels(attacks, methods);
  const places = attacks.flatMap(({ chain, place }, index) =>
    place && typeof chain[place.step]?.[place.parameter] === 'number'
      ? [[labels[index], place]]
      : [],
  );
  const own = prompts
    .split('\n')
    .map((prompt) => prompt.trim())
    .filter(Boolean);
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
    seed: seed ?? 0,
    ...rest,
    attacks: Object.fromEntries(attacks.map(({ chain }, index) => [labels[index], chain])),
    ...(places.length > 0 && { sweeps: Object.fromEntries(places) }),
  };
}
