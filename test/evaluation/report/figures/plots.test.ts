import { expect, test } from 'vitest';
import { placeOn, rateAxis, ticksOf } from '../../../../src/evaluation/report/figures/axes.ts';
import { drawFigure } from '../../../../src/evaluation/report/figures/draw.ts';
import type { Series } from '../../../../src/evaluation/report/figures/figure.ts';
import { plotOf } from '../../../../src/evaluation/report/figures/plots.ts';
import { textWidth } from '../../../../src/evaluation/report/figures/shapes.ts';
import { svgFile } from '../../../../src/evaluation/report/figures/svg.ts';
import { chartConfig } from '../../../../src/ui/components/chart-config.ts';

const naming = { name: 'a', title: 'A', description: 'A chart.', notes: ['Mind <this>.'] };
const theme = { text: '#000000', grid: '#cccccc', colourAt: () => '#112233' };
const series: Series[] = [
  {
    label: 'One',
    shape: 'line and markers',
    points: [
      { x: 30, y: 0.25, yInterval: [0.1, 0.5], xInterval: [28, 32] },
      { x: 40, y: 1 },
      { x: Infinity, y: 0 },
    ],
  },
];
const plot = plotOf(naming, { title: 'PSNR', low: 20, high: 40 }, rateAxis('Rate'), series);

test('chart.js and the SVG get the same points and error bars', () => {
  const paths = drawFigure(plot).shapes.filter((shape) => shape.kind === 'path');
  const numbers = (d: string) => (d.match(/[\d.]+/g) ?? []).map(Number);
  const [left, top, right, , , bottom] = numbers(paths[0].d);
  const read = (d: string) =>
    numbers(d).map((value, i) =>
      i % 2 ? (bottom - value) / (bottom - top) : 20 + (20 * (value - left)) / (right - left),
    );
  const [bars, line] = paths.filter(({ stroke }) => stroke === '#0072b2').map(({ d }) => read(d));
  const [shownLine, shownBars] = chartConfig(plot, theme).data.datasets.map(({ data }) =>
    (data as { x: number; y: number }[]).flatMap(({ x, y }) => (Number.isNaN(x) ? [] : [x, y])),
  );
  expect(shownLine).toEqual([30, 0.25, 40, 1]);
  expect(shownBars).toEqual([28, 0.25, 32, 0.25, 30, 0.1, 30, 0.5]);
  expect(line).toEqual(shownLine.map((value) => expect.closeTo(value, 1.7)));
  expect(bars).toEqual(shownBars.map((value) => expect.closeTo(value, 1.7)));
});

test('a point that cannot be drawn is named in the notes, which a saved file shows as text', () => {
  expect(plot.notes[1]).toMatch(/^Not drawn.*1 point of One\.$/);
  expect(svgFile(plot)).toMatch(/<text[^>]*>Mind &#60;this&#62;\. Not drawn/);
});

test('an open axis holds every point and interval', () => {
  const { x } = plotOf(naming, { title: 'x' }, rateAxis('y'), series);
  expect([x.low, x.high]).toEqual([expect.closeTo(27.52), expect.closeTo(40.48)]);
});

test('a logarithmic axis spaces decades evenly', () => {
  const axis = { title: '', low: 1 / 2000, high: 1, scale: 'log' } as const;
  expect(ticksOf(axis)).toEqual([0.001, 0.01, 0.1, 1]);
  expect(ticksOf({ ...axis, low: 1 / 12 })).toEqual([0.1, 0.2, 0.5, 1]);
  expect(placeOn({ ...axis, low: 0.01 }, 0.1)).toBeCloseTo(0.5);
});

test.each([false, true])('long labels stay whole and inside the drawing (panels: %s)', (panels) => {
  const labels = [1, 2, 3, 4, 5].map((n) => `${'A_very_long_name_'.repeat(4)}[strength=${n}]`);
  const many = labels.map((label) => ({ ...series[0], label }));
  const { shapes, width, height } = drawFigure({ ...plotOf(naming, plot.x, plot.y, many), panels });
  const texts = shapes.filter((shape) => shape.kind === 'text').filter(({ turned }) => !turned);
  for (const label of labels) expect(texts.map(({ text }) => text).join('')).toContain(label);
  for (const { text, x, y, anchor } of texts) {
    const start = x - textWidth(text) * (anchor ? { middle: 0.5, end: 1 }[anchor] : 0);
    expect(start).toBeGreaterThanOrEqual(0);
    expect(start + textWidth(text)).toBeLessThanOrEqual(width);
    expect(y).toBeLessThan(height);
  }
});
