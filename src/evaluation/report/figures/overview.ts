import { formatRate } from '../../../core/formats/display.ts';
import { markup } from '../../../core/formats/markup.ts';
import { clamp } from '../../../core/math/numbers.ts';
import { attackTitle } from '../../runs/records.ts';
import type { Leaderboard } from '../leaderboard.ts';
import { FAINT, type Figure, legendOf, seriesColourAt, shorten, strokeAt } from './figure.ts';

/** Pale to dark blue for marks that hold, and to orange for forgeries that pass. Both read in grey. */
function heatOf(rate: number, forgery: boolean): string {
  const dark = forgery ? [166, 68, 0] : [8, 72, 128];
  return `rgb(${[238, 243, 247].map((pale, k) => Math.round(pale + rate * (dark[k] - pale))).join(',')})`;
}

export function heatMap({ columns, rows }: Leaderboard): Figure {
  const lines = [
    ...columns.map(({ name, forgery }, i) => ({
      name: shorten(attackTitle(name), 28),
      forgery,
      rates: rows.map(({ rates }) => rates[i]),
    })),
    { name: 'Mean under removal', forgery: false, rates: rows.map(({ robustness }) => robustness) },
  ];
  const left = 14 + 6.2 * Math.max(...lines.map(({ name }) => name.length));
  const cell = clamp(
    10 + 6.6 * Math.max(...rows.map(({ watermark }) => watermark.length)),
    52,
    110,
  );
  const head = rows.map(
    ({ watermark }, i) =>
      markup`<text x="${left + (i + 0.5) * cell}" y="16" text-anchor="middle" font-weight="600">${shorten(watermark, 15)}</text>`,
  );
  const body = lines.map(({ name, forgery, rates }, line) => {
    const top = 24 + 22 * line + (line === columns.length ? 6 : 0);
    const cells = rates.map((rate, i) => {
      if (Number.isNaN(rate)) return undefined;
      const x = left + i * cell;
      const fill = heatOf(rate, forgery);
      const ink = rate > 0.6 ? '#fff' : '#000';
      return [
        markup`<rect x="${x + 1}" y="${top}" width="${cell - 2}" height="20" rx="3" fill="${fill}"/>`,
        markup`<text x="${x + cell / 2}" y="${top + 14}" text-anchor="middle" fill="${ink}">${formatRate(rate, 2)}</text>`,
      ];
    });
    return markup`<text x="${left - 6}" y="${top + 14}" text-anchor="end">${name}</text>${cells}`;
  });
  return {
    name: 'heat-map',
    title: 'Detection by watermark and attack',
    description: `Heat map of detection. Mean under removal: ${rows.map(({ watermark, robustness }) => `${watermark} ${formatRate(robustness, 2)}`).join(', ')}.`,
    width: Math.ceil(left + rows.length * cell + 8),
    height: 36 + 22 * lines.length,
    body: markup`${head}${body}`.text,
  };
}

const WIDTH = 480;
const HEIGHT = 330;
const RADIUS = 125;

/** `order` gives the watermarks their colours. There is none for fewer than three attacks, or too many to label. */
export function radar({ columns, rows }: Leaderboard, order: readonly string[]): Figure[] {
  const spokes = columns.flatMap(({ name, forgery }, column) =>
    forgery || rows.some(({ rates }) => Number.isNaN(rates[column]))
      ? []
      : { name: attackTitle(name), column },
  );
  if (spokes.length < 3 || spokes.length > 32) return [];
  const angleOf = (spoke: number): number => (2 * Math.PI * spoke) / spokes.length;
  const at = (spoke: number, rate: number): string[] =>
    [
      WIDTH / 2 + RADIUS * rate * Math.sin(angleOf(spoke)),
      HEIGHT / 2 - RADIUS * rate * Math.cos(angleOf(spoke)),
    ].map((value) => value.toFixed(1));
  const outline = (rateOf: (column: number) => number): string =>
    spokes.map(({ column }, spoke) => at(spoke, rateOf(column)).join(',')).join(' ');
  const labels = spokes.map(({ name }, spoke) => {
    const lean = Math.sin(angleOf(spoke));
    // Labels crowd at the top and the bottom, so those move further out.
    const [x, y] = at(
      spoke,
      1.06 + (spokes.length > 12 ? 0.18 : 0.04) * Math.cos(angleOf(spoke)) ** 20,
    );
    return markup`<path d="M${at(0, 0).join()} ${at(spoke, 1).join()}" ${FAINT}/><text x="${x}" y="${y}" dy="4" text-anchor="${Math.abs(lean) < 0.01 ? 'middle' : lean > 0 ? 'start' : 'end'}">${shorten(name, 17)}</text>`;
  });
  const shapes = order.map((label, index) => {
    const { rates = [] } = rows.find(({ watermark }) => watermark === label) ?? {};
    return markup`<polygon points="${outline((column) => rates[column])}" fill="${seriesColourAt(index)}" fill-opacity=".05" stroke-linejoin="round" ${strokeAt(index)}/>`;
  });
  const legend = legendOf(order, HEIGHT, WIDTH);
  const rings = [0.25, 0.5, 0.75, 1].map(
    (rate) => markup`<polygon points="${outline(() => rate)}" ${FAINT}/>`,
  );
  const description =
    'Radar chart of the same rates as the heat map, from 0 at the centre to 1 at the rim.';
  return [
    {
      name: 'radar',
      title: 'Detection, from 0 at the centre to 1 at the rim',
      description,
      width: WIDTH,
      height: HEIGHT + legend.height,
      body: markup`${rings}${labels}${shapes}${legend.content}`.text,
    },
  ];
}
