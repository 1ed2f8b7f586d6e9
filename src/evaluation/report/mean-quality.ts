import { type GroupResult, meanOverSeeds, meansOfSides, valuesOn } from '../runs/group-metrics.ts';
import { bySeed, type QualityRecord, usedRecords } from '../runs/records.ts';
import type { Run } from '../runs/run.ts';

/** `all` are the values of one watermark and metric. */
function meanOf(all: readonly QualityRecord[]): GroupResult {
  const [{ watermark, metric, network }] = all;
  return {
    watermark,
    metric,
    ...meansOfSides(all),
    n: valuesOn('marked', all).length,
    ...(network && { network }),
  };
}

/** A row for each watermark and metric: the mean over the samples, or a group metric's one value. */
export function meanQuality({ records: allRecords, groups }: Run): GroupResult[] {
  const records = usedRecords(allRecords);
  const seeds = bySeed(records);
  return (records.at(0)?.quality ?? []).map(({ watermark, metric, features }, index) => {
    const group = groups?.find((each) => each.watermark === watermark && each.metric === metric);
    const reason =
      records.find(({ quality }) => quality[index].reason)?.quality[index].reason ??
      (features && !group ? 'Measured when the run has finished.' : undefined);
    const rows = seeds.map((own) => meanOf(own.map(({ quality }) => quality[index])));
    return { ...meanOverSeeds(rows), ...(reason && { reason }), ...group };
  });
}
