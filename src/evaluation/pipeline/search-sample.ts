/** Searches for the strength at which each of a sample's marked pictures is first lost. */

import type { Chain } from '../../attacks/chain.ts';
import { chainAt, searchesOf, strengthsOf } from '../../attacks/search.ts';
import { chunks } from '../../core/math/numbers.ts';
import { mapSeries } from '../../core/queue.ts';
import type { Detection } from '../../watermarks/watermark.ts';
import { nextStrengths } from '../experiment/search-order.ts';
import { CLEAN, type ScoreRecord, type SearchRecord } from '../runs/records.ts';
import { cleanThreshold } from './clean-threshold.ts';
import type { Picture } from './picture.ts';
import type { Pipeline } from './pipeline.ts';
import type { DetectionContext, Scheme } from './scheme.ts';
import type { Sample } from './source.ts';

/** One marked picture under one attack. */
interface PictureSearch {
  scheme: Scheme;
  original: Picture;
  strengths: number[];
  harshest: Chain;
  attackedAt: (strength: number) => Picture;
  record: SearchRecord;
}

/** `marked` has the sample's picture for each scheme, and `scores` their clean detections. */
export async function searchSample(
  pipeline: Pipeline,
  sample: Sample,
  context: DetectionContext,
  marked: Picture[],
  scores: ScoreRecord[],
): Promise<SearchRecord[]> {
  const { plan, schemes, attacks, quality, generator } = pipeline;
  const { experiment } = plan;
  const all = schemes.flatMap((scheme, place) =>
    searchesOf(experiment).map((search, index): PictureSearch => {
      const original = marked[place];
      const condition = plan.searches[index];
      return {
        scheme,
        original,
        strengths: strengthsOf(search),
        harshest: chainAt(search, search.to),
        attackedAt: (strength) =>
          attacks.attack(
            original,
            { ...condition, chain: chainAt(search, strength) },
            sample,
            scheme,
          ),
        record: { watermark: scheme.spec.label, attack: search.label, probes: [] },
      };
    }),
  );

  for (const { scheme, harshest, record } of all) {
    const statistics = await attacks.statisticsOf({ chain: harshest }, sample, scheme);
    if (Object.keys(statistics).length > 0) record.attack_statistics = statistics;
  }

  async function isLost({ scheme, record }: PictureSearch, found: Detection): Promise<boolean> {
    const { score, p_value }: Pick<Detection, 'score'> & Partial<Detection> = found;
    if (p_value !== undefined) return p_value > experiment.detection.target_fpr;
    record.threshold = await cleanThreshold(pipeline, scheme, sample);
    return score < record.threshold;
  }

  const detected: PictureSearch[] = [];
  for (const search of all) {
    const clean = scores.find(
      (row) => row.marked && row.attack === CLEAN && row.watermark === search.record.watermark,
    );
    if (clean && !(await isLost(search, clean.detection))) detected.push(search);
  }

  // All searches take their next step together, which fills the denoiser's batches.
  const nextRound = (): { search: PictureSearch; strength: number }[] =>
    detected.flatMap((search) =>
      nextStrengths(search.strengths, search.record.probes).map((strength) => ({
        search,
        strength,
      })),
    );
  for (let round = nextRound(); round.length > 0; round = nextRound()) {
    for (const batch of chunks(round, generator?.runner.batch ?? 1)) {
      const pictures = batch.map(({ search, strength }) => search.attackedAt(strength));
      await mapSeries(batch, async ({ search }, index) => {
        for (const picture of await search.scheme.missing([pictures[index]], context))
          await picture.media();
      });
      await mapSeries(batch, async ({ search, strength }, index) => {
        const [found] = await search.scheme.detect([pictures[index]], context);
        const { score, p_value } = found;
        const lost = await isLost(search, found);
        search.record.probes.push({ strength, lost, score, p_value });
      });
    }
  }

  const costs = experiment.quality.attack_metrics;
  for (const { record, strengths, original, attackedAt } of detected) {
    record.probes.sort((a, b) => strengths.indexOf(a.strength) - strengths.indexOf(b.strength));
    const first = record.probes.find(({ lost }) => lost);
    if (first && costs.length > 0)
      record.cost = await quality.cost(costs, attackedAt(first.strength), original);
  }
  return all.map(({ record }) => record);
}
