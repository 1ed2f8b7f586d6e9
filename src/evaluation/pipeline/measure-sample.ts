/** Which pictures of a sample each quality metric is given. */

import { hashOf } from '../../core/hash.ts';
import { posterOf } from '../../core/media.ts';
import { cover } from '../../core/pixels/resize.ts';
import type { Platform } from '../../core/platform.ts';
import { inTurn, lazy } from '../../core/queue.ts';
import type { SampleSeed } from '../../core/random/random.ts';
import type { Tick } from '../../diffusion/loop.ts';
import { metrics } from '../../metrics/registry.ts';
import type { Drawing } from './latent-scheme.ts';
import type { Condition, Plan } from '../plan.ts';
import type { QualityEvaluator } from './quality-evaluator.ts';
import type { QualityRecord } from '../records.ts';
import { extraSeed } from './seeds.ts';
import type { Picture } from './stage-cache.ts';

/** What the steps of one sample share. */
export interface Trial {
  seed: SampleSeed;
  tick?: Tick;
  unmarked: Picture;
  /** The dataset's photo. */
  photo(): Promise<Picture>;
}

interface Means {
  plan: Plan;
  kernels: Platform['kernels'];
  assessor: QualityEvaluator;
  /** The unmarked picture, then one for each watermark. */
  draw: (drawing: Drawing) => Promise<Picture[]>;
  attack: (picture: Picture, edit: Condition, trial: Trial, watermark: number) => Picture;
}

export async function measureTrial(
  trial: Trial,
  pictures: Picture[],
  { plan, kernels, assessor, draw, attack }: Means,
): Promise<QualityRecord[]> {
  const { experiment, dataset, edits } = plan;
  const { quality, generation } = experiment;
  const [chosen, prompt] = [
    experiment.metrics.map((name) => metrics.get(name)),
    dataset.prompts[trial.seed.sample],
  ];
  const draws = [pictures];
  for (
    let repeat = 1;
    repeat < quality.repeats && chosen.some(({ kind }) => kind === 'repeat');
    repeat++
  ) {
    draws.push(
      await draw({
        prompt,
        seed: extraSeed(trial.seed, 'repeat', repeat),
        tick: trial.tick,
      }),
    );
  }
  const edited = (originals: Picture[], edit: Condition, index: number): Picture[] =>
    originals.map((original, repeat) => {
      const { key, media } = attack(
        original,
        edit,
        { ...trial, seed: extraSeed(trial.seed, 'repeat', repeat) },
        index,
      );
      return { key, media: lazy(media) };
    });
  const natural = quality.unmarked_source === 'natural';
  const unmarked = edited(
    natural ? [await trial.photo()] : draws.map(([plain]) => plain),
    edits.unmarked,
    -1,
  );
  const fitted: Picture = {
    key: hashOf([unmarked[0].key, generation.width, generation.height]),
    media: lazy(async () =>
      cover(posterOf(await unmarked[0].media()), generation, 'bicubic', kernels),
    ),
  };
  const hasPhotos = quality.reference_source !== 'generated' && dataset.reference !== undefined;
  const shared = {
    ...{ prompt, unmarked },
    comparable: () => Promise.resolve(natural ? fitted : unmarked[0]),
    reference: hasPhotos ? trial.photo : () => Promise.resolve(unmarked[0]),
  };
  const records = await inTurn(experiment.watermarks, ({ label }, index) => {
    const sides = {
      ...shared,
      marked: edited(
        draws.map((drawn) => drawn[index + 1]),
        edits.marked,
        index,
      ),
    };
    return inTurn(
      chosen,
      async (metric) => (await trial.tick?.(0), assessor.assess(label, metric, sides)),
    );
  });
  return records.flat();
}
