import { InputError } from '../core/errors.ts';
import type { Platform } from '../core/host/platform.ts';
import { type Media, posterOf } from '../core/media/media.ts';
import { flatten } from '../core/media/transparency.ts';
import { mapSeries } from '../core/queue.ts';
import { choice, validate } from '../core/settings/schema.ts';
import { measureMedia } from '../metrics/measure.ts';
import type { Metric } from '../metrics/metric.ts';
import { metrics } from '../metrics/registry.ts';
import { withKeptHelpers } from '../networks/helpers/kept-helpers.ts';
import { KeptNetworks } from '../networks/network-pool.ts';
import {
  type Arguments,
  checkMedia,
  isMedia,
  missingPlatform,
  readArguments,
  type Signature,
} from './arguments.ts';

type Reference = Media | Media[] | string;

export interface AnalyzeOptions {
  /** What the metric compares with: media, a list, or a prompt. */
  reference?: Reference;
  /** Needed by a metric that runs a network or reads fitted parameters. */
  platform?: Platform;
  networks?: Record<string, string>;
}

function checkCounts({ name, kind }: Metric, subjects: number, references: number): void {
  if (subjects === 0) throw new InputError(`${name} got an empty list. Give it pictures.`);
  if (kind === 'group' || (references <= 1 && (subjects === 1 || kind === 'repeat'))) return;
  throw new InputError(
    `${name} measures one image or clip, but got a list. Call it for each, or give {frames, fps}.`,
  );
}

/** A metric, by its name in the registry. */
export class Analyzer {
  readonly metric: Metric;
  readonly #pool = new KeptNetworks();

  constructor(name: string, ...rest: []) {
    readArguments('Analyzer', rest, {});
    this.metric = metrics.get(name);
  }

  /** `subject` is a list for a group metric, and for LPIPS as a measure of diversity. */
  async analyze(
    subject: Media | Media[],
    ...rest: Arguments<[Reference], AnalyzeOptions>
  ): Promise<number> {
    const { reference, platform, networks }: AnalyzeOptions = readArguments('analyze', rest, {
      positions: ['reference'],
      named: ['platform', 'networks'],
      isArgument: (value) => isMedia(value) || value instanceof Promise,
    });
    const media = [subject].flat();
    const prompt = typeof reference === 'string' ? reference : undefined;
    const others = typeof reference === 'string' ? [] : [reference ?? []].flat();
    for (const each of [...media, ...others]) checkMedia('analyze', each);
    const diversity = this.metric.name === 'LPIPS' && media.length > 1 && others.length === 0;
    const metric = diversity ? metrics.get('LPIPSDiversity') : this.metric;
    checkCounts(metric, media.length, others.length);
    const host =
      platform ?? missingPlatform(`${metric.name} reads files. Give analyze {platform}.`);
    return withKeptHelpers(this.#pool, host, networks, async (helpers) => {
      if (metric.kind !== 'group')
        return measureMedia(metric, { media, reference: others.at(0), prompt }, helpers);
      const vectorsOf = (all: Media[]): Promise<Float32Array[]> =>
        mapSeries(all, (each) => metric.extractor.extract(posterOf(flatten(each)), helpers));
      return metric.measure(await vectorsOf(media), await vectorsOf(others));
    });
  }

  /** Frees the network that {@link analyze} keeps loaded between calls. */
  close(): Promise<void> {
    return this.#pool.release();
  }
}

/** MarkDiffusion's options that change no result. The platform chooses the device. */
interface Hardware {
  device?: string;
  batch_size?: number;
}

type AnalyzerClass<O> = new (
  ...given:
    | [options?: O & Hardware]
    | [...positions: (string | number | null | undefined)[], options: O & Hardware]
    | (string | number | null | undefined)[]
) => Analyzer;

const FIXED = {
  max_pixel_value: 255,
  patch_size: 96,
  sigma: 7 / 6,
  C: 1,
  model_name: 'ViT-B/32',
  niters: 1,
  sample_fps: 8,
} as const;

const OWN_NETWORK = 'To use other files, give their path in the networks of the DiffusionConfig.';

function signatureOf(positions: string[], refused?: Signature['refused']): Signature {
  return {
    positions,
    named: ['device'],
    fixed: FIXED,
    refused: { model_path: OWN_NETWORK, model_url: OWN_NETWORK, ...refused },
  };
}

function plainClass<F extends keyof typeof FIXED = never>(
  name: string,
  positions: string[],
  refused?: Signature['refused'],
): AnalyzerClass<Partial<Record<F, number>>> {
  return class extends Analyzer {
    constructor(...given: unknown[]) {
      super(name);
      readArguments(name, given, signatureOf(positions, refused));
    }
  };
}

/** A class whose `option` chooses among metrics. The first choice is the default. */
function choosingClass<const O extends string, const C extends string, const P extends string>(
  option: O,
  names: Record<C, string>,
  positions: P[],
  refused?: Signature['refused'],
): AnalyzerClass<Partial<Record<O, C> & Record<Exclude<P, O>, string | number>>> {
  const choices = Object.keys(names) as C[];
  const owner = names[choices[0]];
  const signature = { ...signatureOf(positions, refused), named: ['device', option] };
  return class extends Analyzer {
    constructor(...given: unknown[]) {
      const chosen = readArguments(owner, given, signature)[option] ?? choices[0];
      super(names[validate(choice(choices, 'Which metric.'), chosen, `${owner}: ${option}`)]);
    }
  };
}

const INCEPTION = ['device', 'batch_size', 'splits'] as const;

export const PSNRAnalyzer = plainClass<'max_pixel_value'>('PSNR', ['max_pixel_value']);
export const SSIMAnalyzer = plainClass<'max_pixel_value'>('SSIM', ['max_pixel_value']);
export const VIFAnalyzer = plainClass('VIF', ['device']);
export const FSIMAnalyzer = plainClass('FSIM', ['device']);
export const NIQECalculator = plainClass<'patch_size' | 'sigma' | 'C'>(
  'NIQE',
  ['model_path', 'patch_size', 'sigma', 'C'],
  { model_path: "It uses the paper's pristine model. Leave it out." },
);
export const BRISQUEAnalyzer = plainClass('BRISQUE', ['device']);
export const CLIPFIDCalculator = plainClass('CLIP-FID', ['device', 'batch_size']);
export const LPIPSAnalyzer = choosingClass('net', { alex: 'LPIPS' }, ['device', 'net']);
export const CLIPScoreCalculator = choosingClass(
  'reference_source',
  { text: 'CLIPScore', image: 'CLIPImageScore' },
  ['device', 'model_name', 'reference_source'],
);
// `splits` does not change FID in MarkDiffusion either.
export const FIDCalculator = choosingClass('network', { timm: 'FID-timm', canonical: 'FID' }, [
  ...INCEPTION,
]);
export const KIDCalculator = choosingClass('network', { timm: 'KID-timm', canonical: 'KID' }, [
  'device',
  'batch_size',
]);
export const InceptionScoreCalculator = choosingClass(
  'network',
  { timm: 'InceptionScore-timm', canonical: 'InceptionScore' },
  [...INCEPTION],
  { splits: 'It takes up to ten splits, by the number of pictures. Leave it out.' },
);
export const SubjectConsistencyAnalyzer = choosingClass(
  'network',
  { published: 'SubjectConsistency', offline: 'SubjectConsistency-LPIPS' },
  ['model_url', 'model_path', 'device'],
);
export const BackgroundConsistencyAnalyzer = choosingClass(
  'network',
  { published: 'BackgroundConsistency', offline: 'BackgroundConsistency-LPIPS' },
  ['model_name', 'device'],
);
export const MotionSmoothnessAnalyzer = choosingClass(
  'network',
  { published: 'MotionSmoothness-RIFE', offline: 'MotionSmoothness-Flow' },
  ['model_path', 'device', 'niters'],
);
export const DynamicDegreeAnalyzer = choosingClass(
  'network',
  { published: 'DynamicDegree-RAFT', offline: 'DynamicDegree-Flow' },
  ['model_path', 'device', 'sample_fps'],
);
export const ImagingQualityAnalyzer = choosingClass(
  'network',
  { published: 'ImagingQuality-MUSIQ224', offline: 'ImagingQuality-NIQE' },
  ['model_path', 'device'],
);
