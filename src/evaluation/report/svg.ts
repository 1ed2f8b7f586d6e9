/** Charts as SVG, so that a report needs no script. */

import { SERIES_COLOURS } from '../../core/format.ts';
import { type Markup, markup } from '../../core/markup.ts';
import type { ChartData, Histogram } from './charts.ts';

const PLOT = { left: 46, top: 10, width: 230, height: 160 };

const across = (share: number): string => (PLOT.left + share * PLOT.width).toFixed(1);
const up = (share: number): string => (PLOT.top + (1 - share) * PLOT.height).toFixed(1);

interface Axis {
  title: string;
  low: number;
  high: number;
}

function frame(name: string, x: Axis, y: Axis, content: Markup[]): Markup {
  const tick = ({ low, high }: Axis, share: number): number =>
    Number((low + share * (high - low)).toPrecision(3));
  const ticks = [0, 0.5, 1].map(
    (share) => markup`<path d="M${across(0)} ${up(share)}H${across(1)}" class="grid"/>
<text x="${across(share)}" y="185" text-anchor="middle">${tick(x, share)}</text>
<text x="40" y="${up(share)}" dy="4" text-anchor="end">${tick(y, share)}</text>`,
  );
  return markup`<svg viewBox="0 0 296 206" role="img" aria-label="${name}">${ticks}${content}
<text x="${across(0.5)}" y="202" text-anchor="middle">${x.title}</text>
<text transform="translate(10 ${up(0.5)}) rotate(-90)" text-anchor="middle">${y.title}</text></svg>`;
}

export function seriesColour(index: number): string {
  return SERIES_COLOURS[index % SERIES_COLOURS.length];
}

export function rocSvg(name: string, curves: readonly ChartData['roc'][]): Markup {
  const lines = curves.map((points, index) => {
    const path = points.map(({ x, y }) => `${across(x)},${up(y)}`).join(' ');
    return markup`<polyline points="${path}" fill="none" stroke="${seriesColour(index)}" stroke-width="2" stroke-dasharray="${index % 2 ? '6 4' : 'none'}"/>`;
  });
  const chance = markup`<path d="M${across(0)} ${up(0)}L${across(1)} ${up(1)}" class="grid"/>`;
  const rate = (title: string): Axis => ({ title, low: 0, high: 1 });
  return frame(name, rate('False positive rate'), rate('True positive rate'), [chance, ...lines]);
}

export function histogramSvg(
  name: string,
  { low, binWidth, marked, unmarked }: Histogram,
  colour: string,
): Markup {
  const highest = 2 * Math.ceil(Math.max(...marked, ...unmarked) / 2);
  const bars = (counts: number[], fill: string): Markup[] =>
    counts.flatMap((count, bin) =>
      count === 0
        ? []
        : markup`<path d="M${across(bin / counts.length)} ${up(0)}V${up(count / highest)}H${across((bin + 0.9) / counts.length)}V${up(0)}" fill="${fill}" opacity=".7"/>`,
    );
  const score = { title: 'Score', low, high: low + binWidth * marked.length };
  return frame(name, score, { title: 'Pictures', low: 0, high: highest }, [
    ...bars(unmarked, '#8c8c8c'),
    ...bars(marked, colour),
  ]);
}
