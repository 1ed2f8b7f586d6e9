/** One sample's way from its source to its record: mark, attack, detect, measure. */

import { someStep } from '../../attacks/chain.ts';
import { PictureError, PluginError, quote, withErrorContext } from '../../core/errors.ts';
import { chunks, range } from '../../core/math/numbers.ts';
import type { Tick } from '../../core/progress.ts';
import { mapSeries } from '../../core/queue.ts';
import { drawsAnotherPicture } from '../../watermarks/methods.ts';
import type { Detection } from '../../watermarks/watermark.ts';
import { negativesFor } from '../experiment/negatives.ts';
import type { Condition } from '../experiment/plan.ts';
import { placeOfSample } from '../experiment/repeats.ts';
import { requirePValue, type SampleRecord, type ScoreRecord } from '../runs/records.ts';
import { checkState } from './check-state.ts';
import { measureSample } from './measure-sample.ts';
import type { Picture } from './picture.ts';
import type { Pipeline } from './pipeline.ts';
import {
  type DetectionContext,
  detectionContextFor,
  markedPicture,
  type Scheme,
  unmarkedPicture,
} from './scheme.ts';
import { searchSample } from './search-sample.ts';
import type { Sample } from './source.ts';

export interface SampleHooks {
  /** Counts every step of the plan, whether computed or found in the store. */
  tick?: Tick;
  /** A picture is in the store. Column 0 is the unmarked one. */
  onPicture?: (column: number, key: string) => void;
}

/** One picture that one scheme judges under one condition. It becomes a row of `scores.csv`. */
interface Case {
  scheme: Scheme;
  condition: Condition;
  marked: boolean;
  original: Picture;
  /** What is done to it. A negative that is spared gets the clean condition. */
  applied: Condition;
  attacked: Picture;
}

/** Samples are independent, so any order gives the same records. A file that cannot be used gets the reason in place of scores. */
export async function evaluateSample(
  whole: Pipeline,
  index: number,
  { tick, onPicture }: SampleHooks = {},
): Promise<SampleRecord> {
  const { experiment } = whole.plan;
  const { picture, repeat } = placeOfSample(experiment, index);
  const pipeline = { ...whole, ...whole.repeats[repeat] };
  const sample = pipeline.source.sample(picture, tick);
  const { prompt, file } = sample;
  const heading = {
    sample: index,
    ...(experiment.seeds && { repeat: { seed: experiment.seeds[repeat], sample: picture } }),
    prompt,
    ...(file !== undefined && { file }),
  };
  try {
    return { ...heading, ...(await evaluate(pipeline, sample, onPicture)) };
  } catch (error) {
    if (error instanceof PluginError)
      throw new PluginError(
        `sample ${index} (${quote(file ?? prompt)}): ${error.message}\nThe work that was finished is kept.`,
      );
    if (!(error instanceof PictureError) || file === undefined) throw error;
    return { ...heading, pictures: [], scores: [], quality: [], skipped: error.message };
  }
}

async function evaluate(
  pipeline: Pipeline,
  sample: Sample,
  onPicture: SampleHooks['onPicture'],
): Promise<Omit<SampleRecord, 'sample' | 'prompt'>> {
  const { source, schemes, plan, generator } = pipeline;
  const { detection } = plan.experiment;

  if (detection.enabled) await checkState(pipeline, sample);
  const unmarkedOf = (draw: Sample): Promise<Picture[]> =>
    mapSeries(schemes, (scheme) => unmarkedPicture(scheme, draw));
  const unmarked = await unmarkedOf(sample);
  onPicture?.(0, unmarked[0].key);
  const marked = await mapSeries(schemes, async (scheme, place) => {
    const picture = await withErrorContext(scheme.spec.label, () => markedPicture(scheme, sample));
    onPicture?.(place + 1, picture.key);
    return picture;
  });

  const context = detectionContextFor(sample, generator);
  let scores: ScoreRecord[] = [];
  const calibration: ScoreRecord[] = [];
  if (detection.enabled) {
    const photo = detection.negatives === 'natural' ? await sample.photo?.() : undefined;
    const negatives = unmarked.map((own) => photo ?? own);
    scores = await score(pipeline, sample, context, negatives, marked);
    for (const draw of range(detection.calibration_negatives)) {
      const other = source.redraw?.(sample, 'calibration', draw);
      if (!other) continue;
      const own = detectionContextFor(other, generator);
      calibration.push(...(await score(pipeline, other, own, await unmarkedOf(other))));
    }
  }

  const searches = await searchSample(pipeline, sample, context, marked, scores);
  const quality = await measureSample(pipeline, sample, marked);
  const psnr = await mapSeries(schemes, async ({ spec }, place) => {
    if (drawsAnotherPicture(spec)) return null;
    return (await pipeline.quality.cost(['PSNR'], marked[place], unmarked[place])).PSNR ?? null;
  });
  return {
    pictures: [unmarked[0], ...marked].map(({ key }) => key),
    scores,
    quality,
    ...(psnr.some((value) => value !== null) && { psnr }),
    ...([...unmarked, ...marked].some(({ isFlattened }) => isFlattened) && { flattened: true }),
    ...(calibration.length > 0 && { calibration }),
    ...(searches.length > 0 && { searches }),
  };
}

/** Attacks and judges each scheme's negative, and the marked pictures if there are any, under every condition. */
async function score(
  pipeline: Pipeline,
  sample: Sample,
  context: DetectionContext,
  negatives: Picture[],
  marked?: Picture[],
): Promise<ScoreRecord[]> {
  const { schemes, plan, generator } = pipeline;
  const rows = new Map(schemes.map((scheme) => [scheme, [] as ScoreRecord[]]));
  // A few conditions at a time fill the denoiser's batches, and keep few pictures in memory.
  for (const conditions of chunks(plan.conditions, generator?.runner.batch ?? 1)) {
    const cases = casesOf(pipeline, sample, conditions, negatives, marked);
    const casesFor = (scheme: Scheme): Case[] => cases.filter((each) => each.scheme === scheme);
    const picturesFor = (scheme: Scheme): Picture[] =>
      casesFor(scheme).map((each) => each.attacked);

    // An attack runs only if some scheme has no stored result for its picture.
    const missing = await mapSeries(schemes, (scheme) =>
      scheme.missing(picturesFor(scheme), context),
    );
    for (const picture of missing.flat()) await picture.media();

    for (const [scheme, own] of rows) {
      const detections = await scheme.detect(picturesFor(scheme), context);
      for (const [place, each] of casesFor(scheme).entries())
        own.push(await recordOf(pipeline, sample, each, detections[place]));
    }
  }
  return [...rows.values()].flat();
}

export function casesOf(
  { schemes, plan, attacks }: Pipeline,
  sample: Sample,
  conditions: Condition[],
  negatives: Picture[],
  markedPictures?: Picture[],
): Case[] {
  const [clean] = plan.conditions;
  // Schemes that attack the same negative get one picture, so that it is made once.
  const shared = new Map<string, Picture>();
  return schemes.flatMap((scheme, place) =>
    conditions.flatMap((condition) =>
      (markedPictures ? [true, false] : [false]).map((marked) => {
        const spared = negativesFor(condition.chain, plan.experiment.detection) === 'untouched';
        const original = markedPictures && marked ? markedPictures[place] : negatives[place];
        const applied = !marked && spared ? clean : condition;
        const named = attacks.attack(original, applied, sample, scheme);
        const attacked = shared.get(named.key) ?? named;
        shared.set(attacked.key, attacked);
        return { scheme, condition, marked, original, applied, attacked };
      }),
    ),
  );
}

async function recordOf(
  { plan, quality, attacks }: Pipeline,
  sample: Sample,
  { scheme, condition, marked, original, applied, attacked }: Case,
  found: Detection,
): Promise<ScoreRecord> {
  const { chain, tool } = applied;
  if (plan.experiment.detection.threshold === 'p_value') requirePValue(scheme.spec.label, found);
  // A decoded message can reveal the key, so records keep only whether it was correct.
  const { message: _message, ...detection } = found;
  const record: ScoreRecord = {
    watermark: scheme.spec.label,
    attack: condition.label,
    marked,
    detection: { ...detection, ...(tool && { attack_tool: tool }) },
  };
  if (applied !== condition) record.untouched = true;
  if (someStep(chain, 'storesOutput')) record.picture = attacked.key;
  if (!marked) return record;
  Object.assign(record.detection, await attacks.statisticsOf(applied, sample, scheme));
  const costs = plan.experiment.quality.attack_metrics;
  if (someStep(chain, 'usesCover') && costs.length > 0)
    record.cost = await quality.cost(costs, attacked, await attacks.coverFor(sample, scheme));
  if (someStep(chain, 'forges')) return record;
  if (scheme.identification) {
    record.detection.identified = scheme.identification.isRight(found, sample.seed);
    record.detection.choices = scheme.identification.choices;
  }
  if (chain.length > 0 && costs.length > 0)
    record.cost = await quality.cost(costs, attacked, original);
  return record;
}
