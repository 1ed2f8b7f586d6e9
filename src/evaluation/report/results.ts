import { someStep } from '../../attacks/chain.ts';
import { mean } from '../../core/numbers.ts';
import { type Interval, proportionInterval } from '../../core/statistics.ts';
import { conditionsOf, type Experiment } from '../experiment.ts';
import { type Rates, successRates, thresholdFor, tooFewNegatives } from '../rates.ts';
import { CLEAN, type ScoreRecord } from '../records.ts';
import type { Run } from '../run.ts';

/** Rates at a false positive rate. */
export interface RateAt {
  target_fpr: number;
  tpr: number;
  tpr_ci: Interval;
  /** False if there are too few negatives to show so low a rate. */
  supported: boolean;
}

/** One watermark under one attack. The rates are at the experiment's `target_fpr`. */
export interface Result extends Rates {
  watermark: string;
  attack: string;
  /** The "marked" pictures are forged, so `tpr` is the share of forgeries accepted. */
  forgery?: true;
  /** At 1% and at 0.1%. */
  tpr_at: RateAt[];
  /** How many separate negatives fitted the threshold, if any did. */
  n_calibration?: number;
  /** Of the marked pictures. */
  mean_score: number;
  mean_unmarked_score: number;
  /** Means of the method's own statistics. That of `is_watermarked` is the rate of its own verdict. */
  mean_marked: Record<string, number>;
  mean_unmarked: Record<string, number>;
  /** "analytic" or "calibrated". */
  p_value_kind: string;
  /** What stands in for a part of the published method. */
  substitute?: string;
  /** The encoders and networks that the attack ran. */
  attack_tool?: string;
  /** Mean metrics of the attacked pictures against the marked ones. */
  cost?: Record<string, number>;
  /** How often the right key or message was found in a marked picture, among so many. */
  identification?: { accuracy: number; accuracy_ci: Interval; choices: number };
}

/** The rows of one watermark under one attack, in the order of the samples. */
export interface Group {
  watermark: string;
  attack: string;
  marked: ScoreRecord[];
  unmarked: ScoreRecord[];
  calibration: ScoreRecord[];
}

/** In the experiment's order. */
export function groupScores({ experiment, records }: Run): Group[] {
  const groups = new Map(
    experiment.watermarks.map(({ label: watermark }) => [
      watermark,
      new Map(
        conditionsOf(experiment).map(([attack]): [string, Group] => [
          attack,
          { watermark, attack, marked: [], unmarked: [], calibration: [] },
        ]),
      ),
    ]),
  );
  for (const { scores, calibration = [] } of records) {
    for (const row of scores)
      groups.get(row.watermark)?.get(row.attack)?.[row.marked ? 'marked' : 'unmarked'].push(row);
    for (const row of calibration)
      groups.get(row.watermark)?.get(row.attack)?.calibration.push(row);
  }
  return [...groups.values()]
    .flatMap((each) => [...each.values()])
    .filter(({ marked }) => marked.length > 0);
}

export function scoresOf(rows: readonly ScoreRecord[]): number[] {
  return rows.map(({ detection }) => detection.score);
}

function meanDetails(rows: ScoreRecord[]): Record<string, number> {
  const first = rows[0].detection;
  const names = Object.keys(first).filter(
    (name) =>
      !['score', 'identity', 'identified', 'choices'].includes(name) &&
      !/(^|_)p(_value)?$/.test(name) &&
      ['number', 'boolean'].includes(typeof first[name]),
  );
  return Object.fromEntries(
    names.map((name) => [name, mean(rows.map(({ detection }) => Number(detection[name])))]),
  );
}

function meanCost(rows: ScoreRecord[]): Result['cost'] {
  const names = Object.keys(rows[0].cost ?? {}).filter((name) =>
    rows.every(({ cost }) => cost?.[name] !== undefined),
  );
  return names.length > 0
    ? Object.fromEntries(
        names.map((name) => [name, mean(rows.map(({ cost }) => Number(cost?.[name])))]),
      )
    : undefined;
}

function ratesOf(group: Group, target_fpr: number): Rates {
  const separate = scoresOf(group.calibration);
  const rule =
    separate.length > 0 ? { threshold: thresholdFor(separate, target_fpr) } : { target_fpr };
  const { roc: _roc, ...rates } = successRates(
    scoresOf(group.marked),
    scoresOf(group.unmarked),
    rule,
  );
  const warning = separate.length > 0 && tooFewNegatives(separate.length, target_fpr);
  return warning ? { ...rates, warnings: [warning] } : rates;
}

export function resultOf(group: Group, { detection, attacks }: Experiment): Result {
  const { watermark, attack, marked, unmarked, calibration } = group;
  const { p_value_kind, substitute, choices, attack_tool } = marked[0].detection;
  const [right, cost] = [marked.filter((row) => row.detection.identified).length, meanCost(marked)];
  const rates = ratesOf(group, detection.target_fpr);
  return {
    watermark,
    attack,
    ...(attack !== CLEAN && someStep(attacks[attack], 'forges') && { forgery: true }),
    ...rates,
    tpr_at: [0.01, 0.001].map((target_fpr) => {
      const { tpr, tpr_ci, warnings } =
        target_fpr === detection.target_fpr ? rates : ratesOf(group, target_fpr);
      return { target_fpr, tpr, tpr_ci, supported: warnings.length === 0 };
    }),
    ...(calibration.length > 0 && { n_calibration: calibration.length }),
    mean_score: mean(scoresOf(marked)),
    mean_unmarked_score: mean(scoresOf(unmarked)),
    mean_marked: meanDetails(marked),
    mean_unmarked: meanDetails(unmarked),
    p_value_kind: String(p_value_kind),
    ...(substitute !== undefined && { substitute: String(substitute) }),
    ...(attack_tool !== undefined && { attack_tool: String(attack_tool) }),
    ...(cost && { cost }),
    ...(choices !== undefined && {
      identification: {
        accuracy: right / marked.length,
        accuracy_ci: proportionInterval(right, marked.length),
        choices: Number(choices),
      },
    }),
  };
}
