import { someStep } from '../../attacks/chain.ts';
import { withErrorContext } from '../../core/errors.ts';
import { mean } from '../../core/math/numbers.ts';
import { type Interval, proportionInterval } from '../../core/math/statistics.ts';
import { tooShortFor } from '../../watermarks/message-length.ts';
import { scoreOf } from '../../watermarks/scores.ts';
import { type Experiment, scoredSpec } from '../experiment/experiment.ts';
import type { Negatives } from '../experiment/negatives.ts';
import { CLEAN, type ScoreRecord } from '../runs/records.ts';
import { invertedBits, invertedScore } from '../statistics/inverted.ts';
import { nominalDetection, nominalRates } from '../statistics/nominal-rates.ts';
import { overshoot, OVERSHOOT_WARNING } from '../statistics/overshoot.ts';
import {
  detectionAt,
  type Rates,
  ratesAtTarget,
  sortScores,
  type TargetRates,
} from '../statistics/rates.ts';
import { canShow } from '../statistics/too-few-negatives.ts';
import {
  meanDetails,
  type MessageResult,
  messageResultOf,
  type OwnStatistic,
  ownStatisticsOf,
} from './detail-results.ts';
import { definedMean, detailsOf, type Group, scoresOf, testedOf } from './groups.ts';
import { surrogateWarnings } from './notes/surrogate-notes.ts';
import { surrogateOf, type SurrogateResult } from './surrogate-result.ts';

/** Rates at a false positive rate. */
export interface RateAt {
  target_fpr: number;
  tpr: number;
  tpr_ci: Interval;
  /** False if there are too few negatives to show so low a rate. */
  supported: boolean;
}

export type SeedResult = Pick<Result, 'tpr' | 'fpr' | 'auc' | 'bit_accuracy'> & { seed: number };

/** One watermark under one attack. The rates are at the experiment's `target_fpr`. */
export interface Result extends TargetRates, Partial<MessageResult> {
  watermark: string;
  attack: string;
  /** The statistic that the rates are of. */
  score_name: string;
  /** Whether that is the statistic of the method's paper. Absent for scores from another tool. */
  score_published?: boolean;
  /** The rule of the method's own verdict, with its cut-off. */
  rule?: string;
  /** Whether the attack was applied to the unmarked pictures too. Absent where there is no attack, or it is not known. */
  negatives?: Negatives;
  /** How many of its detections warn that their picture lies outside what the test assumes. */
  n_warned?: number;
  /** What seems to be read the wrong way round. `warnings` says it in words. */
  inverted?: 'score' | 'bits';
  /** Under a gradient attack: the share of marked pictures that score below every unmarked one. */
  overshoot?: number;
  /** The "marked" pictures are forged, so `tpr` is the share of forgeries accepted. */
  forgery?: true;
  /** False if there are too few negatives to show that the false positive rate is as low as the target. */
  supported: boolean;
  /** At 1% and at 0.1%. */
  tpr_at: RateAt[];
  /** How many separate negatives fitted the threshold, if any did. */
  n_calibration?: number;
  /** The mean score of the marked pictures. */
  mean_score: number;
  mean_unmarked_score: number;
  /** Means of the method's own statistics. That of `is_watermarked` is the rate of its own verdict. */
  mean_marked: Record<string, number>;
  mean_unmarked: Record<string, number>;
  /** A plugin's own statistics, with 95% intervals. */
  statistics?: Record<string, OwnStatistic>;
  /** "analytic" or "calibrated", or "none" for scores that came without p-values. */
  p_value_kind: string;
  /** What stands in for a part of the published method. */
  substitute?: string;
  /** A setting that the published method does not have, such as "2 times the published strength". */
  departure?: string;
  /** For a watermark whose weights do not ship with Tidemark: which were used, and what is untested. */
  weights_used?: string;
  caveat?: string;
  /** The encoders and networks that the attack ran. */
  attack_tool?: string;
  surrogate?: SurrogateResult;
  /** Mean metrics of the attacked pictures against the marked ones, or of forged ones against their covers. */
  cost?: Record<string, number>;
  /** How often the right key or message was found in a marked picture, among so many. */
  identification?: { accuracy: number; accuracy_ci: Interval; choices: number };
  /** With several seeds: the figures of each. The others are then means over the seeds, and counts are those of one seed. */
  seeds?: SeedResult[];
  /** The standard deviations between the seeds. */
  sd?: Pick<Result, 'tpr' | 'auc' | 'bit_accuracy'>;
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

function inversionOf(group: Group, rates: Rates): Pick<Result, 'inverted' | 'warnings'> {
  const bits = invertedBits(
    detailsOf(group.marked, 'bit_acc'),
    detailsOf(group.unmarked, 'bit_acc'),
  );
  const warning = bits ?? invertedScore(rates);
  if (!warning) return { warnings: rates.warnings };
  return { inverted: bits ? 'bits' : 'score', warnings: [...rates.warnings, warning] };
}

/** An attack that aims at the opposite of the mark explains low scores, so they are no sign of a mistake. */
function overshootOf(
  { marked, unmarked }: Group,
  warnings: string[],
): Pick<Result, 'overshoot' | 'warnings'> {
  const { share, isSignificant } = overshoot(scoresOf(marked), scoresOf(unmarked));
  return {
    overshoot: share,
    warnings: isSignificant ? [...warnings, OVERSHOOT_WARNING] : warnings,
  };
}

export type Design = Pick<Experiment, 'detection' | 'attacks'> &
  Partial<Pick<Experiment, 'watermarks' | 'table' | 'plugins'>>;

function isFromPlugin(label: string, { watermarks = [], plugins = [] }: Design): boolean {
  const name = watermarks.find((spec) => spec.label === label)?.algorithm_name;
  return plugins.some(({ methods }) => methods.some((method) => method.name === name));
}

export function scoreFields(
  { watermark, marked }: Group,
  { watermarks, detection, table }: Design,
): Pick<Result, 'score_name' | 'score_published'> {
  const spec = table ? undefined : watermarks?.find(({ label }) => label === watermark);
  const kind = spec && scoreOf(scoredSpec(spec, detection));
  // Records of the first release do not name their score.
  const score_name = marked[0].detection.score_name ?? kind?.name ?? 'score';
  return { score_name, ...(kind && { score_published: kind.published }) };
}

/** Read from the records, since the first release attacked the negatives of removal by averaging. */
function negativesOf(
  { attack, unmarked }: Group,
  design: Design,
  forgery: boolean,
): Negatives | undefined {
  if (attack === CLEAN) return undefined;
  if (unmarked[0].untouched || forgery || !design.detection.attack_negatives) return 'untouched';
  return design.table ? undefined : 'attacked';
}

function ratesOf(
  { watermark, attack, marked, unmarked, calibration }: Group,
  { target_fpr, threshold }: Design['detection'],
): TargetRates & Pick<Result, 'tpr_at'> {
  const scores = withErrorContext(`${watermark} under ${attack}`, () =>
    sortScores(scoresOf(marked), scoresOf(unmarked), scoresOf(calibration)),
  );
  const isNominal = threshold === 'p_value';
  const rates = isNominal
    ? nominalRates(testedOf(marked), testedOf(unmarked), scores, target_fpr)
    : ratesAtTarget(scores, target_fpr);
  const rateAt = (other: number): Pick<Rates, 'tpr' | 'tpr_ci'> =>
    isNominal ? nominalDetection(testedOf(marked), other) : detectionAt(scores, other);
  const tpr_at = [0.01, 0.001].map((other) => {
    const { tpr, tpr_ci } = other === target_fpr ? rates : rateAt(other);
    return { target_fpr: other, tpr, tpr_ci, supported: canShow(scores.fitting.length, other) };
  });
  return { ...rates, tpr_at };
}

export function resultOf(group: Group, design: Design): Result {
  const { detection, attacks } = design;
  const { watermark, attack, marked, unmarked, calibration } = group;
  const first: Partial<ScoreRecord['detection']> = marked[0].detection;
  const { rule, p_value_kind, substitute, departure, choices, attack_tool } = first;
  const { weights_used, caveat } = first;
  const right = marked.filter((row) => row.detection.identified).length;
  const cost = meanCost(marked);
  const statistics = isFromPlugin(watermark, design) && ownStatisticsOf(group);
  const { tpr_at, ...rates } = ratesOf(group, detection);
  const forgery = Object.hasOwn(attacks, attack) && someStep(attacks[attack], 'forges');
  const mayOvershoot =
    !forgery && Object.hasOwn(attacks, attack) && someStep(attacks[attack], 'mayOvershoot');
  const negatives = negativesOf(group, design, forgery);
  const warned = [...marked, ...unmarked].filter((row) => row.detection.warning).length;
  const tooShort = tooShortFor(marked[0].detection, detection.target_fpr);
  const learned = surrogateOf(marked.map((row) => row.detection));
  const warnings = [
    ...rates.warnings,
    ...(tooShort ? [tooShort] : []),
    ...surrogateWarnings(learned),
  ];
  return {
    watermark,
    attack,
    ...scoreFields(group, design),
    // In records of release 0.1, a video method's `rule` names its frame rule and not its verdict rule.
    ...(rule && first.score_name && { rule }),
    ...(forgery && { forgery }),
    ...(negatives && { negatives }),
    ...(warned > 0 && { n_warned: warned }),
    ...rates,
    ...(mayOvershoot ? overshootOf(group, warnings) : inversionOf(group, { ...rates, warnings })),
    tpr_at,
    supported: canShow(rates.threshold_fit.n_negatives, detection.target_fpr),
    ...(calibration.length > 0 && { n_calibration: calibration.length }),
    mean_score: definedMean(scoresOf(marked)),
    mean_unmarked_score: definedMean(scoresOf(unmarked)),
    mean_marked: meanDetails(marked),
    mean_unmarked: meanDetails(unmarked),
    ...messageResultOf(group),
    ...(statistics && { statistics }),
    p_value_kind: String(p_value_kind ?? 'none'),
    ...(substitute !== undefined && { substitute: String(substitute) }),
    ...(departure !== undefined && { departure: String(departure) }),
    ...(weights_used !== undefined && { weights_used: String(weights_used) }),
    ...(caveat !== undefined && { caveat: String(caveat) }),
    ...(attack_tool !== undefined && { attack_tool: String(attack_tool) }),
    ...learned,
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

export function cleanResults({ results }: { results: readonly Result[] }): Result[] {
  return results.filter(({ attack }) => attack === CLEAN);
}
