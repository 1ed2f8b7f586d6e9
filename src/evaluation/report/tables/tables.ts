import { formatInterval } from '../../../core/formats/display.ts';
import { attackTitle } from '../../runs/records.ts';
import { coverageText } from '../../runs/shards.ts';
import { breakingTables, breakingWarnings } from '../breaking-text.ts';
import { caveatsOn, type Topic } from '../notes/caveats.ts';
import {
  DAMAGE_NOTE,
  damageTitle,
  MARK_QUALITY_NOTE,
  ownCostNote,
  QUALITY_LOST_NOTE,
} from '../notes/damage.ts';
import { messageTables, statisticsTables, tradeoffTables } from './detail-tables.ts';
import { leaderboardTables } from './leaderboard-tables.ts';
import { detectionRanks, ranked, RANKS_NOTE } from './ranks.ts';
import { isNominal, ratesNote, rateTitle } from '../notes/rate-claims.ts';
import type { Report } from '../report.ts';
import { scoresSentence, scoreTitles } from '../score-names.ts';
import { amount, attackName, chance, rate, tableOf, watermarkName, whole } from './table-cells.ts';
import { rankOf, type Table } from './table.ts';

const FORGERIES_NOTE =
  'Where an attack says "accepted", the rate is the share of forgeries accepted, and lower is better.';
const Q_LEVELS_NOTE =
  'It is given where detection falls to 95% and to 70%: ∞ if it never does, and −∞ if it starts below.';

/** Any other table is of detection alone. */
const TOPICS: Partial<Record<string, Topic[]>> = {
  leaderboard: ['detection', 'quality'],
  tradeoffs: ['detection', 'quality'],
  'bit-accuracy': ['scores', 'quality'],
  messages: ['scores'],
  statistics: ['scores'],
  quality: ['quality'],
};

export function tablesOf(report: Report): Table[] {
  const {
    results,
    quality,
    sweeps,
    breaking_points = [],
    comparisons,
    replication,
    experiment,
    partial,
  } = report;
  const target = rateTitle(results);
  const nameOf = (label: string): string => watermarkName(results, label);
  const costs = experiment.quality.attack_metrics;
  const scores = scoreTitles(results);
  const scoreOf = (label: string): string => scores.get(label) ?? '';
  const ranks = detectionRanks({ results, comparisons });
  const tables = [
    ...leaderboardTables(report),
    ...tradeoffTables(report),
    ...tableOf(
      'replication',
      `Compared with ${replication?.paper}`,
      ['Watermark', 'Attack', 'Measure', 'Measured', 'Published', 'Source'],
      (replication?.figures ?? []).map((figure) => [
        nameOf(figure.watermark),
        attackTitle(figure.attack),
        figure.measure,
        rate(figure.measured),
        figure.published === null ? 'not quoted' : rate(figure.published),
        figure.source ?? '',
      ]),
    ),
    ...tableOf(
      'detection',
      'Detection',
      [
        'Watermark',
        'Attack',
        target,
        '95% interval',
        'SD between seeds',
        isNominal(results) ? 'TPR at p ≤ 0.001' : 'TPR at 0.1% FPR',
        ...(isNominal(results) ? ['Nominal FPR', 'Observed FPR'] : ['FPR']),
        'AUC',
        'Identified',
        'Threshold',
        'Mean score',
        'Overshoot',
        'Marked',
        'Unmarked',
        ...costs.map(damageTitle),
        'True FPR, 95% interval',
        'Negatives',
        'Score',
      ],
      results.map((result) => [
        nameOf(result.watermark),
        attackName(result),
        ranked(rate(result.tpr), ranks.get(result.attack)?.get(result.watermark)),
        formatInterval(result.tpr_ci),
        rate(result.sd?.tpr),
        rate(result.tpr_at[1].supported ? result.tpr_at[1].tpr : undefined),
        ...(isNominal(results) ? [chance(result.threshold_fit.target_fpr)] : []),
        rate(result.fpr),
        rate(result.auc),
        rate(result.identification?.accuracy),
        amount(result.threshold_fit.nominal ? undefined : result.threshold),
        amount(result.mean_score),
        rate(result.overshoot),
        whole(result.n_marked),
        whole(result.n_unmarked),
        ...costs.map((name) => amount(result.cost?.[name])),
        formatInterval(result.fpr_ci, 3),
        result.negatives ?? '',
        scoreOf(result.watermark),
      ]),
    ),
    ...messageTables(report),
    ...statisticsTables(report),
    ...breakingTables(breaking_points, experiment.detection.target_fpr, nameOf),
    ...tableOf(
      'quality',
      'Quality',
      ['Watermark', 'Metric', 'Marked', 'SD between seeds', 'Unmarked', 'Samples', 'Note'],
      quality.map((row) => [
        nameOf(row.watermark),
        row.metric,
        amount(row.marked),
        amount(row.marked_sd),
        amount(row.unmarked),
        whole(row.n),
        row.reason ?? row.network ?? '',
      ]),
    ),
    ...tableOf(
      'sweeps',
      'Sweeps',
      ['Watermark', 'Attack', 'Q at 95%', 'Q at 70%', 'Mean TPR', 'Mean Q', 'Score'],
      sweeps.map((each) => [
        nameOf(each.watermark),
        each.sweep,
        amount(each.q_at_95),
        amount(each.q_at_70),
        rate(each.mean_tpr),
        amount(each.mean_q),
        scoreOf(each.watermark),
      ]),
    ),
    ...tableOf(
      'comparisons',
      'Paired comparisons',
      [
        'Attack',
        'First',
        'Second',
        'TPR difference',
        'p',
        'Holm p',
        'Samples needed',
        'Score of first',
        'Score of second',
      ],
      comparisons.map((each) => [
        attackTitle(each.attack),
        each.first,
        each.second,
        amount(each.difference),
        chance(each.p_value),
        chance(each.p_adjusted),
        whole(each.samples_needed),
        scoreOf(each.first),
        scoreOf(each.second),
      ]),
    ),
  ];
  const named = scoresSentence(results);
  const forgeries = results.some(({ forgery }) => forgery) ? [FORGERIES_NOTE] : [];
  const means = sweeps.length > 0 ? ["A sweep's row is the mean over its strengths."] : [];
  const notes: Partial<Record<string, string[]>> = {
    leaderboard: [...means, ...forgeries, named],
    'bit-accuracy': [...means, ...forgeries],
    messages: forgeries,
    statistics: [],
    replication: [`${replication?.citation}.`, ...(replication?.departures ?? []), named],
    detection: [...(results.some(({ cost }) => cost) ? [DAMAGE_NOTE] : []), ...forgeries, named],
    'breaking-points': breakingWarnings(breaking_points),
    quality: [MARK_QUALITY_NOTE],
    sweeps: [ratesNote(results), QUALITY_LOST_NOTE, Q_LEVELS_NOTE, ownCostNote(experiment), named],
    comparisons: [ratesNote(results), named],
  };
  return tables.map((table) => ({
    ...table,
    repeatsNotes: ['Score', 'Score of first', 'Score of second'],
    notes: [
      ...(table.rows.some((row) => row.some(rankOf)) ? [RANKS_NOTE] : []),
      ...table.notes,
      ...(notes[table.name] ?? [named]),
      ...caveatsOn(report, TOPICS[table.name] ?? ['detection']),
    ].filter(Boolean),
    ...(partial && { partial: coverageText(partial) }),
  }));
}
