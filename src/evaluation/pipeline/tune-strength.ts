/** Turns a watermark's `target_psnr` into one strength for the whole run. */

import { InputError, messageOf, PictureError, withErrorContext } from '../../core/errors.ts';
import { countOf } from '../../core/formats/display.ts';
import { hashOf } from '../../core/formats/hash.ts';
import { mean } from '../../core/math/numbers.ts';
import type { Clip } from '../../core/media/clip.ts';
import type { RgbImage } from '../../core/media/image.ts';
import { isClip, spacedFrames } from '../../core/media/media.ts';
import type { OnProgress } from '../../core/progress.ts';
import { mapSeries } from '../../core/queue.ts';
import type { SampleSeed } from '../../core/random/random.ts';
import { measureMedia } from '../../metrics/measure.ts';
import { psnr } from '../../metrics/psnr.ts';
import type { StrengthRange } from '../../watermarks/pixel/pixel-watermark.ts';
import { pixelWatermarks } from '../../watermarks/registry.ts';
import { targetPsnrOf, untunedError } from '../../watermarks/run-settings.ts';
import type { WatermarkSpec } from '../../watermarks/watermark.ts';
import type { Plan } from '../experiment/plan.ts';
import { runsOnClips } from '../experiment/runs-on-clips.ts';
import type { TunedStrength } from '../runs/environment.ts';
import { findStrength, MOST_TRIALS } from './find-strength.ts';
import { type Picture, pictureOf } from './picture.ts';
import { PixelScheme } from './pixel-scheme.ts';
import type { Source } from './source.ts';
import type { StageCache } from './stage-cache.ts';

const TUNING_PICTURES = 8;
/** Raise this when the search changes, so that stored strengths are not reused. */
const VERSION = 1;
/** A strength that misses its target by more is refused. */
const WORST_MISS_DB = 0.5;

interface Tuning {
  plan: Plan;
  source: Source;
  cache: StageCache;
  onFit?: OnProgress;
}

/** The frames of a clip on which a strength is tried. */
interface Excerpt {
  count: number;
  take(clip: Clip, count: number): RgbImage[];
}

const SPACED: Excerpt = { count: 4, take: spacedFrames };
/** A method that takes clips whole marks a frame by its neighbours, so those must be the true ones. */
const OPENING: Excerpt = { count: 16, take: ({ frames }, count) => frames.slice(0, count) };

interface Cover {
  picture: Picture;
  seed: SampleSeed;
}

/** A picture that cannot be used is reported when its own sample is evaluated. */
function skipUnusable(error: unknown): undefined {
  if (!(error instanceof PictureError)) throw error;
  return undefined;
}

/** The frames are copied, so that the clip's others can be freed. */
async function excerptOf(picture: Picture, { count, take }: Excerpt): Promise<Picture> {
  const media = await picture.media();
  if (!isClip(media) || media.frames.length <= count) return picture;
  const frames = take(media, count).map((frame) => ({
    ...frame,
    data: new Uint8Array(frame.data),
  }));
  return pictureOf({ frames, fps: media.fps });
}

/** The first of the whole run, even in a shard, so that sharding changes nothing. */
async function coversOf(
  { plan, source }: Tuning,
  excerpt: Excerpt,
  report: OnProgress,
): Promise<Cover[]> {
  const covers: Cover[] = [];
  for (const index of plan.dataset.prompts.keys()) {
    const { unmarked, seed } = source.sample(index, () => report(0));
    const picture = await unmarked()
      .then((whole) => (runsOnClips(plan.experiment) ? excerptOf(whole, excerpt) : whole))
      .catch(skipUnusable);
    if (picture) covers.push({ picture, seed });
    if (covers.length === TUNING_PICTURES) break;
  }
  return covers;
}

export function withStrength(spec: WatermarkSpec, strength: number): WatermarkSpec {
  const { target_psnr: _target, ...others } = spec;
  return { ...others, strength };
}

async function tune(
  spec: WatermarkSpec,
  target_psnr: number,
  tuning: Tuning,
): Promise<TunedStrength> {
  const { plan, cache, onFit } = tuning;
  const report: OnProgress = (share) => onFit?.(share, `tuning ${spec.label} to ${target_psnr} dB`);
  const strengths = pixelWatermarks.get(spec.algorithm_name).strengths as StrengthRange;
  async function withScheme<T>(
    strength: number,
    work: (scheme: PixelScheme) => Promise<T>,
  ): Promise<T> {
    const scheme = await PixelScheme.open(
      withStrength(spec, strength),
      plan.helpers.platform,
      cache,
      { helpers: plan.helpers },
    );
    return work(scheme).finally(() => scheme.release());
  }

  const { identity, watermark } = await withScheme(strengths.usual, (scheme) =>
    Promise.resolve(scheme),
  );
  const excerpt = watermark.embedClip ? OPENING : SPACED;
  const covers = await coversOf(tuning, excerpt, report);

  let pictures = 0;
  async function meanPsnr(scheme: PixelScheme, trial: number): Promise<number> {
    let reason = 'they cannot be read. Check the files.';
    const all = await mapSeries(covers, async ({ picture, seed }, place) => {
      const reportPart: OnProgress = (share) =>
        report((trial + (place + share) / covers.length) / MOST_TRIALS);
      await reportPart(0);
      const reference = await picture.media();
      const marked = await scheme.markMedia(reference, seed, reportPart).catch((error: unknown) => {
        reason = messageOf(error);
        return skipUnusable(error);
      });
      return marked && measureMedia(psnr, { media: [marked], reference }, plan.helpers);
    });
    const values = all.filter((value) => value !== undefined);
    pictures = values.length;
    if (pictures > 0) return mean(values);
    throw new InputError(`none of the first pictures can be marked: ${reason}`);
  }

  const inputs = covers.map(({ picture, seed }) => [picture.key, seed]);
  return cache.json(hashOf(['tune', VERSION, identity, target_psnr, inputs]), async () => {
    const best = await findStrength(
      (strength, trial) => withScheme(strength, (scheme) => meanPsnr(scheme, trial)),
      target_psnr,
      strengths,
    );
    await report(1);
    if (Math.abs(best.psnr - target_psnr) <= WORST_MISS_DB)
      return {
        target_psnr,
        ...best,
        pictures,
        ...(runsOnClips(plan.experiment) && { frames: excerpt.count }),
      };
    throw new InputError(
      `no strength was found that gives ${target_psnr} dB. The nearest, ${best.strength}, gives ${best.psnr.toFixed(2)} dB on ${countOf(pictures, 'picture')}. Choose another target, or give strength.`,
    );
  });
}

/** The strength of each of the plan's watermarks that has a target, by its label. */
export async function tuneStrengths(tuning: Tuning): Promise<Map<string, TunedStrength>> {
  const { experiment, pictures, model } = tuning.plan;
  const tuned = new Map<string, TunedStrength>();
  for (const spec of experiment.watermarks) {
    const target = targetPsnrOf(spec);
    if (target === undefined) continue;
    if (!pictures && !model) throw untunedError(spec);
    const place = `target_psnr of ${spec.label}`;
    tuned.set(spec.label, await withErrorContext(place, () => tune(spec, target, tuning)));
  }
  return tuned;
}
