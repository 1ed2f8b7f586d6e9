import {
  formatInterval,
  formatPValue,
  formatRate,
  formatValue,
} from '../../core/formats/display.ts';
import { attackTitle } from '../runs/records.ts';
import { coverageText } from '../runs/shards.ts';
import { breakingTables } from './breaking-text.ts';
import { DAMAGE_NOTE, damageTitle, MARK_QUALITY_NOTE, QUALITY_LOST_NOTE } from './damage.ts';
import { detectionRanks, ranked, RANKS_NOTE } from './ranks.ts';
import { rateTitle } from './rate-claims.ts';
import type { Report } from './report.ts';
import { scoresSentence, scoreTitles } from './score-names.ts';
import { type Cell, rankOf, type Table } from './table.ts';

const FORGERIES_NOTE =
  'Where an attack says "accepted", the rate is the share of forgeries accepted, and lower is better.';
const Q_LEVELS_NOTE =
  'It is given where detection falls to 95% and to 70%: ∞ if it never does, and −∞ if it starts below.';

const cellOf =
  (format: (value: number) => string) =>
  (value: number | null | undefined): Cell =>
    value === null || value === undefined || Number.isNaN(value)
      ? ''
      : { value, text: format(value) };
const [rate, short, amount, whole, chance] = [
  formatRate,
  (value: number): string => formatRate(value, 2),
  formatValue,
  String,
  formatPValue,
].map(cellOf);

/** Columns that are empty throughout are dropped. */
function tableOf(name: string, title: string, header: string[], rows: Cell[][]): Table[] {
  const used = header.map((_, column) => rows.some((row) => row[column] !== ''));
  const kept = <T>(row: T[]): T[] => row.filter((_, column) => used[column]);
  return rows.length > 0
    ? [{ name, title, notes: [], header: kept(header), rows: rows.map(kept) }]
    : [];
}

export function tablesOf({
  results,
  quality,
  sweeps,
  breaking_points = [],
  comparisons,
  leaderboard,
  replication,
  experiment,
  partial,
}: Report): Table[] {
  const target = rateTitle(results);
  const nameOf = (label: string): string =>
    results.find(({ watermark }) => watermark === label)?.substitute
      ? `${label} (substitute)`
      : label;
  const { columns, rows } = leaderboard;
  const costs = experiment.quality.attack_metrics;
  const scores = scoreTitles(results);
  const scoreOf = (label: string): string => scores.get(label) ?? '';
  const ranks = detectionRanks({ results, comparisons });
  const tables = [
    ...tableOf(
      'leaderboard',
      `Leaderboard: ${target}`,
      ['Attack', ...rows.map(({ watermark }) => nameOf(watermark))],
      [
        ...columns.map(({ name, forgery }, i) => [
          `${attackTitle(name)}${forgery ? ' (accepted)' : ''}`,
          ...rows.map(({ watermark, rates }) =>
            ranked(short(rates[i]), ranks.get(name)?.get(watermark)),
          ),
        ]),
        ...(columns.length > 1
          ? [['Mean under removal', ...rows.map(({ robustness }) => short(robustness))]]
          : []),
        ...(rows.length > 0 ? [['Score', ...rows.map(({ watermark }) => scoreOf(watermark))]] : []),
      ],
    ).map((table) => ({ ...table, summaryRows: table.rows.length - columns.length })),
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
        'TPR at 0.1% FPR',
        'FPR',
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
        `${attackTitle(result.attack)}${result.forgery ? ' (accepted)' : ''}`,
        ranked(rate(result.tpr), ranks.get(result.attack)?.get(result.watermark)),
        formatInterval(result.tpr_ci),
        rate(result.tpr_at[1].supported ? result.tpr_at[1].tpr : undefined),
        rate(result.fpr),
        rate(result.auc),
        rate(result.identification?.accuracy),
        amount(result.threshold),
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
    ...breakingTables(breaking_points, experiment.detection.target_fpr, nameOf),
    ...tableOf(
      'quality',
      'Quality',
      ['Watermark', 'Metric', 'Marked', 'Unmarked', 'Samples', 'Note'],
      quality.map((row) => [
        nameOf(row.watermark),
        row.metric,
        amount(row.marked),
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
    replication: [`${replication?.citation}.`, ...(replication?.departures ?? []), named],
    detection: [...(results.some(({ cost }) => cost) ? [DAMAGE_NOTE] : []), ...forgeries, named],
    'breaking-points': [],
    quality: [MARK_QUALITY_NOTE],
    sweeps: [QUALITY_LOST_NOTE, Q_LEVELS_NOTE, named],
  };
  return tables.map((table) => ({
    ...table,
    repeatsNotes: ['Score', 'Score of first', 'Score of second'],
    notes: [
      ...(table.rows.some((row) => row.some(rankOf)) ? [RANKS_NOTE] : []),
      ...table.notes,
      ...(notes[table.name] ?? [named]),
    ].filter(Boolean),
    ...(partial && { partial: coverageText(partial) }),
  }));
}
