/** Which pictures of a sample each quality metric is given. */

import { hashOf } from '../../core/formats/hash.ts';
import { range } from '../../core/math/numbers.ts';
import { posterOf } from '../../core/media/media.ts';
import { cover } from '../../core/pixels/resize.ts';
import { mapSeries } from '../../core/queue.ts';
import { metrics } from '../../metrics/registry.ts';
import type { Condition } from '../experiment/plan.ts';
import type { QualityRecord } from '../runs/records.ts';
import { lazyPicture, type Picture } from './picture.ts';
import type { Pipeline } from './pipeline.ts';
import type { Scheme } from './scheme.ts';
import type { Sample } from './source.ts';

/** `marked` has the sample's picture for each scheme. */
export async function measureSample(
  { plan, source, schemes, attacks, quality, cache }: Pipeline,
  sample: Sample,
  marked: Picture[],
): Promise<QualityRecord[]> {
  const { experiment, edits, helpers } = plan;
  const { unmarked_source, reference_source, repeats } = experiment.quality;
  const chosen = experiment.metrics.map((name) => metrics.get(name));
  const extra = chosen.some(({ kind }) => kind === 'repeat') ? repeats - 1 : 0;
  const redrawn = range(extra).flatMap(
    (index) => source.redraw?.(sample, 'repeat', index + 1) ?? [],
  );
  const draws = [sample, ...redrawn];
  const edited = (pictures: Picture[], edit: Condition, scheme?: Scheme): Picture[] =>
    pictures.map((picture, index) =>
      attacks.attack(picture, edit, { ...sample, seed: draws[index].seed }, scheme),
    );

  const photo = unmarked_source === 'natural' ? await sample.photo?.() : undefined;
  const unmarked = edited(
    photo ? [photo] : await mapSeries(draws, (draw) => draw.unmarked()),
    edits.unmarked,
  );
  const { width, height } = experiment.generation;
  const atModelSize = lazyPicture(hashOf([unmarked[0].key, width, height]), async () =>
    cover(
      posterOf(await unmarked[0].media()),
      { width, height },
      'bicubic',
      helpers.platform.kernels,
    ),
  );
  const own = (): Promise<Picture> => Promise.resolve(unmarked[0]);
  const shared = {
    prompt: sample.file === undefined ? sample.prompt : sample.prompt || undefined,
    unmarked,
    comparable: photo ? () => Promise.resolve(atModelSize) : own,
    reference: (reference_source !== 'generated' && sample.photo) || own,
  };

  const records = await mapSeries(schemes, async (scheme, place) => {
    const repeated = await mapSeries(redrawn, (draw) => scheme.mark(draw));
    const sides = { ...shared, marked: edited([marked[place], ...repeated], edits.marked, scheme) };
    return mapSeries(chosen, async (metric) => {
      await sample.tick?.(0);
      return cache.stopwatch.time('metrics', () =>
        quality.assess(scheme.spec.label, metric, sides),
      );
    });
  });
  return records.flat();
}
