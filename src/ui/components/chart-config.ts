/** Turns the description of a plot into a configuration of chart.js. */

import type { ChartConfiguration, ChartDataset, Scale } from 'chart.js';
import { clamp } from '../../core/math/numbers.ts';
import { formatTick, ticksOf } from '../../evaluation/report/figures/axes.ts';
import { bandOutline, errorBars } from '../../evaluation/report/figures/draw-plot.ts';
import type { Axis, Plot, Point, Series } from '../../evaluation/report/figures/figure.ts';
import {
  bandOpacity,
  barOpacity,
  hasLine,
  hasMarkers,
  type Style,
  styleOf,
} from '../../evaluation/report/figures/styles.ts';

export interface ChartTheme {
  text: string;
  grid: string;
  colourAt: (index: number) => string;
}

type Dataset = ChartDataset<'scatter' | 'bar'>;

/** Lifts the pen between two error bars. */
const GAP = { x: NaN, y: NaN };

function translucent(colour: string, opacity: number): string {
  const alpha = Math.round(255 * opacity).toString(16);
  return colour + alpha.padStart(2, '0');
}

function scaleOf(axis: Axis, { text, grid }: ChartTheme): object {
  return {
    type: axis.scale === 'log' ? 'logarithmic' : 'linear',
    min: axis.low,
    max: axis.high,
    reverse: axis.reversed,
    offset: false,
    title: { display: true, text: axis.title, color: text },
    grid: { color: grid, offset: false },
    border: { color: grid },
    ticks: { color: text, callback: formatTick, maxRotation: 0 },
    afterBuildTicks(scale: Scale): void {
      scale.ticks = ticksOf(axis).map((value) => ({ value }));
    },
  };
}

function datasetsOf(series: Series, style: Style, plot: Plot): Dataset[] {
  const { colour, dash, marker, lineWidth } = style;
  const inside = (points: Point[]): Point[] =>
    points.map(({ x, y }) => ({
      x: clamp(x, plot.x.low, plot.x.high),
      y: clamp(y, plot.y.low, plot.y.high),
    }));
  const own = { label: series.label, data: inside(series.points), borderColor: colour };
  if (series.shape === 'bars') {
    const backgroundColor = translucent(colour, barOpacity(series));
    const borderWidth = series.style === 'reference' ? 1 : 0;
    const layout = { grouped: false, categoryPercentage: 1 };
    return [{ ...own, ...layout, type: 'bar', backgroundColor, borderWidth }];
  }
  const datasets: Dataset[] = [
    {
      ...own,
      showLine: hasLine(series),
      backgroundColor: colour,
      borderWidth: lineWidth,
      borderDash: dash,
      borderJoinStyle: 'round',
      pointStyle: marker,
      pointRadius: hasMarkers(series) ? 3.5 : 0,
      pointHitRadius: 8,
      clip: false,
    },
  ];
  const unmarked = { showLine: true, pointRadius: 0, pointHitRadius: 0, pointHoverRadius: 0 };
  const bars = errorBars(series).flatMap((ends) => [...inside(ends), GAP]);
  if (bars.length > 0)
    datasets.push({ ...unmarked, data: bars, borderColor: colour, borderWidth: 1 });
  if (series.band)
    datasets.push({
      ...unmarked,
      data: inside(bandOutline(series)),
      fill: 'shape',
      borderWidth: 0,
      backgroundColor: translucent(colour, bandOpacity(plot.series.length)),
    });
  return datasets;
}

export function chartConfig(plot: Plot, theme: ChartTheme): ChartConfiguration<'scatter' | 'bar'> {
  // chart.js paints its first dataset on top, and a saved figure its last series.
  const datasets = plot.series
    .map((series, index) => datasetsOf(series, styleOf(series, index, theme.colourAt), plot))
    .reverse()
    .flat();
  return {
    type: 'scatter',
    data: { datasets },
    options: {
      scales: { x: scaleOf(plot.x, theme), y: scaleOf(plot.y, theme) },
      // Bands and error bars have no label.
      plugins: { tooltip: { filter: ({ dataset }) => dataset.label !== undefined } },
    },
  };
}
