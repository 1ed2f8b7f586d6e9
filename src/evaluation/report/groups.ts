/** A run's scores, sorted by watermark and attack. */

import { mean } from '../../core/math/numbers.ts';
import { conditionsOf } from '../experiment/experiment.ts';
import { bySeed, requirePValue, type ScoreRecord } from '../runs/records.ts';
import type { Run } from '../runs/run.ts';
import type { Tested } from '../statistics/nominal-rates.ts';

/** The rows of one watermark under one attack, in the order of the samples. */
export interface Group {
  watermark: string;
  attack: string;
  marked: ScoreRecord[];
  unmarked: ScoreRecord[];
  calibration: ScoreRecord[];
  /** The sample of each row of `marked` and of `unmarked`. */
  samples: Record<'marked' | 'unmarked', SampleId[]>;
  /** With several seeds: the same rows, seed by seed. */
  repeats?: (Group & { seed: number })[];
}

export type SampleId = number | string;

function pooledGroups({ experiment, records }: Pick<Run, 'experiment' | 'records'>): Group[] {
  const groups = new Map<string, Map<string, Group>>();
  const groupOf = (watermark: string, attack: string): Group => {
    const known = groups.get(watermark)?.get(attack);
    if (known) return known;
    const samples = { marked: [], unmarked: [] };
    const group = { watermark, attack, marked: [], unmarked: [], calibration: [], samples };
    groups.set(watermark, (groups.get(watermark) ?? new Map<string, Group>()).set(attack, group));
    return group;
  };
  for (const { label } of experiment.watermarks)
    for (const [attack] of conditionsOf(experiment)) groupOf(label, attack);
  for (const { sample, scores, calibration = [] } of records) {
    for (const row of scores) {
      const group = groupOf(row.watermark, row.attack);
      const side = row.marked ? 'marked' : 'unmarked';
      group[side].push(row);
      group.samples[side].push(sample);
    }
    for (const row of calibration) groupOf(row.watermark, row.attack).calibration.push(row);
  }
  return [...groups.values()]
    .flatMap((each) => [...each.values()])
    .filter(({ marked }) => marked.length > 0);
}

/** A table may list its negatives under one seed alone, since no seed changes them. */
function withNegativesForEachSeed(group: Group): Group {
  const { repeats = [] } = group;
  const lender = repeats.find(({ unmarked }) => unmarked.length > 0) ?? group;
  const borrowing = (repeat: (typeof repeats)[number]): typeof repeat => ({
    ...repeat,
    unmarked: lender.unmarked,
    samples: { ...repeat.samples, unmarked: lender.samples.unmarked },
  });
  return {
    ...group,
    repeats: repeats.map((each) => (each.unmarked.length > 0 ? each : borrowing(each))),
  };
}

/** In the experiment's order. Labels that it does not list follow, in the order of the records. */
export function groupScores({ experiment, records }: Pick<Run, 'experiment' | 'records'>): Group[] {
  const pooled = pooledGroups({ experiment, records });
  const seeds = bySeed(records);
  if (seeds.length < 2) return pooled;
  const nameOf = ({ watermark, attack }: Group): string => JSON.stringify([watermark, attack]);
  const byName = new Map(pooled.map((group) => [nameOf(group), group]));
  for (const own of seeds) {
    for (const group of pooledGroups({ experiment, records: own })) {
      const whole = byName.get(nameOf(group)) as Group;
      const seed = own[0].repeat?.seed ?? experiment.seed;
      whole.repeats = [...(whole.repeats ?? []), { ...group, seed }];
    }
  }
  return pooled.map(withNegativesForEachSeed);
}

export function scoresOf(rows: readonly ScoreRecord[]): number[] {
  return rows.map(({ detection }) => detection.score);
}

/** The detections of `rows`, which must all have a p-value. */
export function testedOf(rows: readonly ScoreRecord[]): Tested[] {
  return rows.map(({ watermark, detection }) => {
    requirePValue(watermark, detection);
    return detection;
  });
}

/** The values of one of a method's own statistics, from the rows that have it. */
export function detailsOf(rows: readonly ScoreRecord[], name: string): number[] {
  const values: number[] = [];
  for (const { detection } of rows) {
    const value = detection[name];
    if (typeof value === 'number' || typeof value === 'boolean') values.push(Number(value));
  }
  return values;
}

/** Infinite values of both signs have no mean, so then the finite ones decide. */
export function definedMean(values: number[]): number {
  const all = mean(values);
  if (!Number.isNaN(all)) return all;
  const finite = values.filter(Number.isFinite);
  return finite.length > 0 ? mean(finite) : 0;
}
