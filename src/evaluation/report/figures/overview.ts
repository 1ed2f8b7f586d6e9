import { formatRate, formatValue } from '../../../core/formats/display.ts';
import { attackTitle } from '../../runs/records.ts';
import { costMetrics } from '../attack-cost.ts';
import type { Leaderboard } from '../leaderboard.ts';
import { damageTitle } from '../notes/damage.ts';
import type { HeatMap, Radar } from './figure.ts';

export function heatMap({ columns, rows }: Leaderboard, notes: string[]): HeatMap {
  const means = rows.map(
    ({ watermark, robustness }) => `${watermark} ${formatRate(robustness, 2)}`,
  );
  const metrics = costMetrics(columns);
  return {
    kind: 'heat map',
    name: 'heat-map',
    title: 'Detection by watermark and attack',
    description: `Heat map of detection. Mean under removal: ${means.join(', ')}.`,
    notes,
    columns: rows.map(({ watermark }) => watermark),
    textColumns: metrics.map(damageTitle),
    rows: [
      ...columns.map(({ name, forgery, cost }, column) => ({
        label: `${attackTitle(name)}${forgery ? ' (accepted)' : ''}`,
        rates: rows.map(({ rates }) => rates[column]),
        texts: metrics.map((metric) =>
          cost?.[metric] === undefined ? '' : formatValue(cost[metric]),
        ),
        lowerIsBetter: forgery,
      })),
      { label: 'Mean under removal', rates: rows.map((row) => row.robustness), summary: true },
    ],
  };
}

/** `order` gives the watermarks their colours. There is none for fewer than three attacks, or too many to label. */
export function radar(
  { columns, rows }: Leaderboard,
  order: readonly string[],
  notes: string[],
): Radar[] {
  const spokes = columns.flatMap(({ name, forgery }, column) =>
    forgery || rows.some(({ rates }) => Number.isNaN(rates[column]))
      ? []
      : { name: attackTitle(name), column },
  );
  if (spokes.length < 3 || spokes.length > 32) return [];
  const series = order
    .flatMap((label) => rows.filter(({ watermark }) => watermark === label))
    .map(({ watermark, rates }) => ({
      label: watermark,
      rates: spokes.map(({ column }) => rates[column]),
    }));
  return [
    {
      kind: 'radar',
      name: 'radar',
      title: 'Detection, from 0 at the centre to 1 at the rim',
      description:
        'Radar chart of the same rates as the heat map, from 0 at the centre to 1 at the rim.',
      notes,
      spokes: spokes.map(({ name }) => name),
      series,
    },
  ];
}
