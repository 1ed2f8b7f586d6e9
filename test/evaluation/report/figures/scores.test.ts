import fc from 'fast-check';
import { expect, test } from 'vitest';
import { chartData } from '../../../../src/evaluation/report/charts.ts';
import { scoreFigures } from '../../../../src/evaluation/report/figures/scores.ts';
import { buildReport } from '../../../../src/evaluation/report/report.ts';
import { runFromScores } from '../../../../src/evaluation/runs/table-run.ts';

test('a logarithmic ROC curve starts at one false positive, and shows only what a threshold reaches', () => {
  const scores = fc.array(fc.integer({ min: 0, max: 8 }), { minLength: 2, maxLength: 14 });
  const property = fc.property(scores, scores, (marked, unmarked) => {
    const rows = [unmarked, marked].flatMap((side, flag) =>
      side.map((score, sample) => `A,none,${sample},${flag},${score}`),
    );
    const run = runFromScores(['watermark,attack,sample,marked,score', ...rows].join('\n'));
    const [{ x: axis, series }] = scoreFigures(buildReport(run), chartData(run), 'none', {
      logRoc: true,
    });
    const lowest = 1 / unmarked.length;
    expect(axis).toMatchObject({ scale: 'log', low: lowest, high: 1 });
    expect(series[0].points[0].x).toBe(lowest);
    const share = (side, threshold) => side.filter((s) => s >= threshold).length / side.length;
    for (let count = 1; count <= unmarked.length; count++) {
      const fpr = count / unmarked.length;
      const allowed = [...marked, 9].filter((threshold) => share(unmarked, threshold) <= fpr);
      const best = Math.max(...allowed.map((threshold) => share(marked, threshold)));
      expect(series[0].points.findLast(({ x }) => x <= fpr)?.y).toBe(best);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 25 });
});
