/** The threshold of a run's clean negatives, for a search with a detector that gives no p-value. */

import { PictureError } from '../../core/errors.ts';
import { range } from '../../core/math/numbers.ts';
import { mapSeries } from '../../core/queue.ts';
import { thresholdFor } from '../statistics/threshold-fit.ts';
import type { Pipeline } from './pipeline.ts';
import { type Scheme, unmarkedPicture } from './scheme.ts';
import type { Sample, Source } from './source.ts';

/** Each seed has a source, and so negatives, of its own. */
const thresholds = new WeakMap<Source, Map<Scheme, number>>();

/** The scores of those unmarked pictures of a sample that the report fits its thresholds to. */
async function fittingScores(
  { plan, source }: Pipeline,
  scheme: Scheme,
  sample: Sample,
): Promise<number[]> {
  const { negatives, calibration_negatives } = plan.experiment.detection;
  const others = range(calibration_negatives).flatMap(
    (draw) => source.redraw?.(sample, 'calibration', draw) ?? [],
  );
  try {
    const photo = negatives === 'natural' ? await sample.photo?.() : undefined;
    return await mapSeries(others.length > 0 ? others : [sample], async (draw) => {
      const [{ score }] = await scheme.detect(
        [photo ?? (await unmarkedPicture(scheme, draw))],
        draw,
      );
      return score;
    });
  } catch (error) {
    if (error instanceof PictureError && sample.file !== undefined) return [];
    throw error;
  }
}

/**
 * It takes the negatives of the whole run, even in a shard, so that sharding changes nothing. Workers
 * start far apart, and so find much of each other's work in the store.
 */
export async function cleanThreshold(
  pipeline: Pipeline,
  scheme: Scheme,
  current: Sample,
): Promise<number> {
  const ofSource = thresholds.get(pipeline.source) ?? new Map<Scheme, number>();
  thresholds.set(pipeline.source, ofSource);
  const known = ofSource.get(scheme);
  if (known !== undefined) return known;
  const { dataset, experiment } = pipeline.plan;
  const count = dataset.prompts.length;
  // This is the work of other samples, so it adds no progress, but it can be paused and cancelled.
  const tick: Sample['tick'] = () => current.tick?.(0);
  const start = (current.index * Math.round(0.618 * count)) % count;
  const scores = await mapSeries(range(count), (offset) =>
    fittingScores(pipeline, scheme, pipeline.source.sample((start + offset) % count, tick)),
  );
  const threshold = thresholdFor(scores.flat(), experiment.detection.target_fpr);
  ofSource.set(scheme, threshold);
  return threshold;
}
