import { type Media, posterOf } from '../core/media.ts';
import type { Platform } from '../core/platform.ts';
import { inTurn } from '../core/queue.ts';
import { choice, fields, validate } from '../core/schema.ts';
import { Toolbox } from '../diffusion/helpers/toolbox.ts';
import { measureMedia } from '../metrics/measure.ts';
import type { Metric } from '../metrics/metric.ts';
import { metrics } from '../metrics/registry.ts';

/** A metric, by its name in the registry. */
export class Analyzer {
  readonly metric: Metric;

  constructor(name: string) {
    this.metric = metrics.get(name);
  }

  /** A list for diversity or a group metric. `reference` is what the metric compares with: media, a list, or a prompt. */
  async analyze(
    subject: Media | Media[],
    {
      reference,
      platform,
      networks,
    }: {
      reference?: Media | Media[] | string;
      platform: Platform;
      networks?: Record<string, string>;
    },
  ): Promise<number> {
    const [{ metric }, tools, media] = [this, new Toolbox(platform, networks), [subject].flat()];
    const [prompt, others] =
      typeof reference === 'string' ? [reference, []] : [undefined, [reference ?? []].flat()];
    try {
      if (metric.kind !== 'group')
        return await measureMedia(metric, { media, reference: others.at(0), prompt }, tools);
      const vectorsOf = (all: Media[]): Promise<Float32Array[]> =>
        inTurn(all, (each) => metric.extractor.extract(posterOf(each), tools));
      return metric.measure(await vectorsOf(media), await vectorsOf(others));
    } finally {
      await tools.release();
    }
  }
}

/** A class whose one option chooses among metrics. The first choice is the default. */
function analyzerClass<const O extends string, const C extends string>(
  option: O,
  names: Record<C, string>,
): new (options?: Partial<Record<O, C>>) => Analyzer {
  const choices = Object.keys(names) as C[];
  const schema = fields({ [option]: choice(choices, 'Which metric.').optional() });
  return class extends Analyzer {
    constructor(options = {}) {
      super(names[validate(schema, options, 'options')[option] ?? choices[0]]);
    }
  };
}

function plainClass(name: string): new () => Analyzer {
  return class extends Analyzer {
    constructor() {
      super(name);
    }
  };
}

export const PSNRAnalyzer = plainClass('PSNR');
export const SSIMAnalyzer = plainClass('SSIM');
export const VIFAnalyzer = plainClass('VIF');
export const FSIMAnalyzer = plainClass('FSIM');
export const NIQECalculator = plainClass('NIQE');
export const BRISQUEAnalyzer = plainClass('BRISQUE');
export const CLIPFIDCalculator = plainClass('CLIP-FID');
export const LPIPSAnalyzer = analyzerClass('net', { alex: 'LPIPS' });
export const CLIPScoreCalculator = analyzerClass('reference_source', {
  text: 'CLIPScore',
  image: 'CLIPImageScore',
});
export const FIDCalculator = analyzerClass('network', { timm: 'FID-timm', canonical: 'FID' });
export const KIDCalculator = analyzerClass('network', { timm: 'KID-timm', canonical: 'KID' });
export const InceptionScoreCalculator = analyzerClass('network', {
  timm: 'InceptionScore-timm',
  canonical: 'InceptionScore',
});
export const SubjectConsistencyAnalyzer = analyzerClass('network', {
  published: 'SubjectConsistency',
  offline: 'SubjectConsistency-LPIPS',
});
export const BackgroundConsistencyAnalyzer = analyzerClass('network', {
  published: 'BackgroundConsistency',
  offline: 'BackgroundConsistency-LPIPS',
});
export const MotionSmoothnessAnalyzer = analyzerClass('network', {
  published: 'MotionSmoothness-RIFE',
  offline: 'MotionSmoothness-Flow',
});
export const DynamicDegreeAnalyzer = analyzerClass('network', {
  published: 'DynamicDegree-RAFT',
  offline: 'DynamicDegree-Flow',
});
export const ImagingQualityAnalyzer = analyzerClass('network', {
  published: 'ImagingQuality-MUSIQ224',
  offline: 'ImagingQuality-NIQE',
});
