import { expect, test } from 'vitest';
import { range } from '../../../src/core/math/numbers.ts';
import { renderOutput } from '../../../src/evaluation/report/outputs.ts';
import { nodePlatform } from '../../../src/platform/node/index.ts';
import { runOfScores } from '../../support/score-tables.ts';

function htmlOf(watermarks) {
  const attacks = ['none', ...range(5).map((n) => `Blur ${n}`)];
  const run = runOfScores(watermarks, attacks, 20, (w) => 2 - 2 * w);
  return renderOutput('report.html', run, { get: async () => undefined }, nodePlatform());
}

test('the report opens with its findings and the main table, and two watermarks get no overview', async () => {
  const html = await htmlOf(['<b>', 'B']);
  expect(html).toMatch(
    /<\/h1>\n<p[^\n]*\n<section[^>]*><p>&#60;b&#62; held under[^\n]*\n<h2>Leaderboard/,
  );
  expect(html).toContain('<td class="number figures best">1.00</td>');
  expect(html).not.toMatch(/Heat map|Radar chart|<b>/);
});

test('with more watermarks there is an overview, and long tables fold away', async () => {
  const html = await htmlOf(['A', 'B', 'C']);
  expect(html).toMatch(/Heat map.*Radar chart/s);
  expect(html).toContain('<h2>Detection</h2><details><summary>18 rows</summary>');
});
