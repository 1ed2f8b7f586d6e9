/** Which pictures of a sample each quality metric is given. */

import { hashOf } from '../../core/formats/hash.ts';
import { range } from '../../core/math/numbers.ts';
import { posterOf } from '../../core/media/media.ts';
import { cover } from '../../core/pixels/resize.ts';
import { lazy, mapSeries } from '../../core/queue.ts';
import { metrics } from '../../metrics/registry.ts';
import type { Condition } from '../experiment/plan.ts';
import type { QualityRecord } from '../runs/records.ts';
import { lazyPicture, type Picture } from './picture.ts';
import type { Pipeline } from './pipeline.ts';
import type { Sides } from './quality-evaluator.ts';
import { type Scheme, unmarkedPicture } from './scheme.ts';
import type { Sample } from './source.ts';

/** `marked` has the sample's picture for each scheme. */
export async function measureSample(
  { plan, environment, source, schemes, attacks, quality, cache }: Pipeline,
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

  const drawsFromPrompts = sample.file === undefined && !environment.unconditional;
  const photo = unmarked_source === 'natural' ? await sample.photo?.() : undefined;
  const sidesOf = async (scheme: Scheme): Promise<Omit<Sides, 'marked'>> => {
    const unmarked = edited(
      photo ? [photo] : await mapSeries(draws, (draw) => unmarkedPicture(scheme, draw)),
      edits.unmarked,
    );
    const own = (): Promise<Picture> => Promise.resolve(unmarked[0]);
    const atGeneratedSize = async (): Promise<Picture> => {
      const { width, height } = await cache.sizeOf(await unmarkedPicture(scheme, sample));
      return lazyPicture(hashOf([unmarked[0].key, width, height]), async () =>
        cover(
          posterOf(await unmarked[0].media()),
          { width, height },
          'bicubic',
          helpers.platform.kernels,
        ),
      );
    };
    return {
      prompt: sample.prompt || (drawsFromPrompts ? '' : undefined),
      unmarked,
      comparable: photo ? lazy(atGeneratedSize) : own,
      reference: (reference_source !== 'generated' && sample.photo) || own,
    };
  };
  // Schemes with the same unmarked picture share its edits, so that those are made once.
  const sharedSides = new Map<string, Omit<Sides, 'marked'>>();

  const records = await mapSeries(schemes, async (scheme, place) => {
    const { key } = await unmarkedPicture(scheme, sample);
    const shared = sharedSides.get(key) ?? (await sidesOf(scheme));
    sharedSides.set(key, shared);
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
