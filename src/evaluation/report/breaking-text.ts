/** Breaking points in tables and sentences. */

import { SEARCH_CELLS } from '../../attacks/search.ts';
import { countOf, formatPercent, formatValue } from '../../core/formats/display.ts';
import { writeTable } from '../../core/formats/table.ts';
import type { Run } from '../runs/run.ts';
import { coverageText, partialCoverage } from '../runs/shards.ts';
import { type BreakingPoint, outcomeOfSearch } from './breaking-points.ts';
import { DAMAGE_NOTE, damageTitle } from './notes/damage.ts';
import type { Cell, Table } from './tables/table.ts';

/** With fewer pictures, the sign test cannot reach 95%. */
const FEWEST_FOR_INTERVAL = 6;

export function formatStrength(strength: number): string {
  return String(Number(strength.toPrecision(5))).replace('-', '−');
}

export function medianText({ median, outside, from, to }: BreakingPoint): string {
  if (median !== null) return formatStrength(median);
  return outside === 'milder'
    ? `${formatStrength(from)} or milder`
    : `beyond ${formatStrength(to)}`;
}

export function intervalText({ ci: [low, high], from, to }: BreakingPoint): string {
  if (low !== null && high !== null) return `${formatStrength(low)} to ${formatStrength(high)}`;
  const known = low ?? high;
  if (known === null) return 'unbounded';
  const harshEnd = to > from ? high : low;
  return `${formatStrength(known)} or ${harshEnd === null ? 'harsher' : 'milder'}`;
}

function lossRule(points: readonly BreakingPoint[], targetFpr: number): string {
  const target = formatPercent(targetFpr);
  const scored = points.filter(({ threshold }) => threshold !== undefined);
  const byP = `its p-value is above ${target}`;
  const byScore = `its score is below the threshold that the clean negatives give for ${target} false positives`;
  if (scored.length === points.length) return `A picture is lost where ${byScore}.`;
  if (scored.length === 0) return `A picture is lost where ${byP}.`;
  const labels = [...new Set(scored.map(({ watermark }) => watermark))].join(', ');
  return `A picture is lost where ${byP}, or for ${labels}, where ${byScore}.`;
}

export function breakingTables(
  points: readonly BreakingPoint[],
  targetFpr: number,
  nameOf: (label: string) => string,
): Table[] {
  if (points.length === 0) return [];
  const metrics = [...new Set(points.flatMap(({ cost = {} }) => Object.keys(cost)))];
  const cell = (value: number | undefined, format: (value: number) => string = String): Cell =>
    value === undefined ? '' : { value, text: format(value) };
  const damage = [
    DAMAGE_NOTE,
    'Each is the median over the pictures that broke, at their own breaking strengths.',
  ];
  return [
    {
      name: 'breaking-points',
      title: 'Breaking points',
      notes: [
        'The median is the strength by which half of the pictures are lost.',
        lossRule(points, targetFpr),
        ...(metrics.length > 0 ? damage : []),
      ],
      header: [
        ...[
          'Watermark',
          'Attack',
          'Parameter',
          'Median',
          '95% interval',
          ...metrics.map(damageTitle),
        ],
        ...['Pictures', 'Never broken', 'Never detected', 'Recovered'],
      ],
      rows: points.map((point) => [
        nameOf(point.watermark),
        `${point.attack}${point.monotonic ? '' : ' (not monotonic)'}`,
        point.parameter,
        point.median === null ? medianText(point) : cell(point.median, formatStrength),
        intervalText(point),
        ...metrics.map((name) => cell(point.cost?.[name], formatValue)),
        ...[point.n, point.n_never_broken, point.n_never_detected, point.n_recovered].map((count) =>
          cell(count),
        ),
      ]),
    },
  ];
}

/** What a reader must not overlook about the breaking points. */
export function breakingWarnings(points: readonly BreakingPoint[]): string[] {
  const warnings = points.flatMap((point) => {
    const { watermark, attack, n, n_recovered, n_never_detected, outside } = point;
    const subject = `${watermark} under ${attack}`;
    return [
      n_never_detected > 0 &&
        `${watermark} was not detected in ${n_never_detected} of ${countOf(n, 'picture')} even with no attack. They count as lost from the start.`,
      !point.monotonic &&
        `${subject} is not monotonic: ${n_recovered} of ${countOf(n, 'picture')} came back at a harsher strength. The breaking point is the first loss that was found. A sweep shows the whole curve.`,
      outside === 'harsher' &&
        `${subject}: most pictures never broke, up to ${point.parameter} ${formatStrength(point.to)}. Make "to" harsher, if it can be.`,
      outside === 'milder' &&
        n_never_detected < n / 2 &&
        `${subject}: half of the pictures or more are lost already at ${point.parameter} ${formatStrength(point.from)}. Make "from" the mild end of the range.`,
      n < FEWEST_FOR_INTERVAL &&
        `The interval of a breaking point needs at least ${FEWEST_FOR_INTERVAL} pictures.`,
    ];
  });
  return [...new Set(warnings)].filter((warning) => warning !== false);
}

/** The sentences of the methods paragraph. */
export function describeSearches(points: readonly BreakingPoint[], targetFpr: number): string[] {
  if (points.length === 0) return [];
  return [
    `For an attack with a range, we searched for each marked picture's first loss, by a scan of the range's quarters and then bisection to 1/${SEARCH_CELLS} of it.`,
    lossRule(points, targetFpr),
    "We report the median over all pictures, with those never detected or never broken as censored, and the sign test's 95% interval.",
  ];
}

/** A table with one row for each picture and search. */
export function writeBreakingStrengths(run: Run): string {
  const { records, experiment } = run;
  const partial = coverageText(partialCoverage(run));
  const metrics = experiment.quality.attack_metrics;
  const header = ['watermark', 'attack', 'sample', 'file', 'outcome', 'held', 'lost', 'recovered'];
  const rows = records.flatMap(({ sample, repeat, file = '', searches = [] }) =>
    searches.map((search) => {
      const { outcome, held = '', lost = '', recovered } = outcomeOfSearch(search);
      return [
        ...[search.watermark, search.attack, repeat?.sample ?? sample, file],
        ...[outcome, held, lost, Number(recovered)],
        ...metrics.map((name) => search.cost?.[name] ?? ''),
        ...(repeat ? [repeat.seed] : []),
        ...(partial ? [partial] : []),
      ];
    }),
  );
  const seed = experiment.seeds ? ['seed'] : [];
  return writeTable([...header, ...metrics, ...seed, ...(partial ? ['partial'] : [])], rows);
}
