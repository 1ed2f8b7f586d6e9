import { InputError, quote } from '../core/errors.ts';
import { mean } from '../core/math/numbers.ts';
import { framesOf, isClip, type Media, posterOf } from '../core/media/media.ts';
import { BLACK, flatten, isTransparent, WHITE } from '../core/media/transparency.ts';
import { mapSeries } from '../core/queue.ts';
import type { HelperNetworks } from '../networks/helpers/helper-networks.ts';
import type { GroupMetric, Metric } from './metric.ts';

export interface Subject {
  /** Several pictures for a "repeat" metric, and otherwise one. */
  media: readonly Media[];
  reference?: Media;
  prompt?: string;
}

async function valueOf(
  metric: Exclude<Metric, GroupMetric>,
  { media, reference, prompt }: Subject,
  helpers: HelperNetworks,
): Promise<number> {
  const [first] = media;
  if (metric.kind === 'video') {
    if (isClip(first)) return metric.measure(first, helpers);
    throw new InputError(
      `${metric.name} measures clips, and this is one image. Use a video model or file.`,
    );
  }
  if (metric.kind === 'repeat') return metric.measure(media.map(posterOf), helpers);
  const frames = framesOf(first);
  if (metric.kind === 'direct')
    return mean(await mapSeries(frames, (frame) => metric.measure(frame, helpers)));
  if (metric.kind === 'prompted') {
    if (prompt === undefined)
      throw new InputError(`${metric.name} compares an image with its prompt. Give the prompt.`);
    return mean(await mapSeries(frames, (frame) => metric.measure(frame, prompt, helpers)));
  }
  if (!reference) throw new InputError(`${metric.name} compares two images. Give a REFERENCE too.`);
  const others = framesOf(reference);
  if (isClip(reference) && others.length !== frames.length) {
    throw new InputError(
      `${metric.name} compares frame with frame, but the clips have ${frames.length} and ${others.length}.`,
    );
  }
  return mean(
    await mapSeries(frames, (frame, index) =>
      metric.measure(frame, others[index % others.length], helpers),
    ),
  );
}

/** A white shape on a clear ground vanishes on white, so a comparison takes the worse of white and black. */
async function valueAsShown(
  metric: Exclude<Metric, GroupMetric>,
  { media, reference, prompt }: Subject,
  helpers: HelperNetworks,
): Promise<number> {
  const valueOn = (background: number): Promise<number> => {
    const subject = {
      media: media.map((each) => flatten(each, background)),
      reference: reference && flatten(reference, background),
      prompt,
    };
    return valueOf(metric, subject, helpers);
  };
  const onWhite = await valueOn(WHITE);
  if (metric.kind !== 'compared' || !reference || ![...media, reference].some(isTransparent))
    return onWhite;
  const worse = metric.higherIsBetter ? Math.min : Math.max;
  return worse(onWhite, await valueOn(BLACK));
}

/** Computes any metric of single pictures. An image metric gives a clip the mean over its frames. */
export async function measureMedia(
  metric: Exclude<Metric, GroupMetric>,
  subject: Subject,
  helpers: HelperNetworks,
): Promise<number> {
  const value = await valueAsShown(metric, subject, helpers);
  if (typeof value === 'number' && !Number.isNaN(value)) return value;
  throw new InputError(`${metric.name} gave ${quote(value)} for this picture. Use another metric.`);
}
