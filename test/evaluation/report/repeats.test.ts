import { expect, test } from 'vitest';
import { draws } from '../../../bench/statistics/score-models.ts';
import { mean, range, standardDeviation } from '../../../src/core/math/numbers.ts';
import { normalTail } from '../../../src/core/math/statistics.ts';
import { Random } from '../../../src/core/random/random.ts';
import { parseExperiment } from '../../../src/evaluation/experiment/experiment.ts';
import { groupScores } from '../../../src/evaluation/report/groups.ts';
import { resultOverSeeds } from '../../../src/evaluation/report/repeated-results.ts';
import { buildReport } from '../../../src/evaluation/report/report.ts';
import { tablesOf } from '../../../src/evaluation/report/tables/tables.ts';
import { runFromScores } from '../../../src/evaluation/runs/table-run.ts';
import { censoredMedian } from '../../../src/evaluation/statistics/censored-median.ts';
import { simulatedRun } from '../../support/simulated-run.ts';

const detection = { target_fpr: 0.1 };
const watermarks = ['DwtDct', 'DwtDctSvd'];

test('three seeds that change nothing give the intervals and tests of one', () => {
  const detect = ({ marked, picture, watermark }) => ({
    score: Math.sin(picture) + Number(marked) * (watermark === 'DwtDct' ? 0.5 : 1.5),
    bit_acc: marked ? 1 - (picture % 4) / watermark.length / 4 : 0.5,
  });
  const [one, three] = [0, [0, 1, 2]].map((seed) =>
    buildReport(simulatedRun({ seed, watermarks, detection }, 30, detect)),
  );
  expect(three.results).toMatchObject(one.results);
  expect(three.results[0].sd.tpr).toBeCloseTo(0, 12);
  expect(three.comparisons[0].p_value / one.comparisons[0].p_value).toBeCloseTo(1, 6);
  expect(three.bit_comparisons[0].p_value).toBe(one.bit_comparisons[0].p_value);
  expect(three.methods).toMatch(/30 pictures .* seeds 0, 1, and 2/);
});

test('a breaking point under three such seeds has the interval of one', () => {
  const brackets = range(20).map((i) => [i, i + 1]);
  const tripled = brackets.flatMap((each) => [each, each, each]);
  expect(censoredMedian(tripled, 20)).toEqual(censoredMedian(brackets));
});

test('the report gives the mean over the seeds, and their spread', () => {
  const found = { 4: 10, 5: 15, 6: 20 };
  const detect = ({ marked, picture, seed }) => ({
    score: marked ? 9 * Math.sign(found[seed] - picture - 0.5) : Math.sin(picture),
  });
  const report = buildReport(simulatedRun({ seed: [4, 5, 6], detection }, 20, detect));
  expect(report.results[0]).toMatchObject({
    tpr: 0.75,
    n_marked: 20,
    sd: { tpr: standardDeviation([0.5, 0.75, 1]) },
  });
  expect(report.results[0].seeds.map(({ seed, tpr }) => [seed, tpr])).toEqual([
    [4, 0.5],
    [5, 0.75],
    [6, 1],
  ]);
  const [leaderboard] = tablesOf(report);
  expect(leaderboard.rows[0][1].text).toBe('0.75 ± 0.25');
  expect(leaderboard.notes.join(' ')).toContain('count each picture once');
});

test.each([0, 0.6, 1])(
  'the interval covers when a share of %f of the variance lies in the picture',
  (shared) => {
    const random = new Random(11);
    const truth = normalTail(1.2815516 - 2);
    const covers = range(150).map(() => {
      const own = [draws(random, 40), draws(random, 40)];
      const run = simulatedRun({ seed: [0, 1, 2], detection }, 40, ({ marked, picture }) => ({
        score:
          2 * marked +
          Math.sqrt(shared) * own[+marked][picture] +
          Math.sqrt(1 - shared) * random.normal(),
      }));
      const [low, high] = resultOverSeeds(groupScores(run)[0], run.experiment).tpr_ci;
      return Number(low <= truth && truth <= high);
    });
    expect(mean(covers)).toBeGreaterThanOrEqual(0.92);
  },
);

test('a table may list its negatives under one seed alone', () => {
  const rows = range(10).flatMap((i) => [
    `${i},0,0,${i}`,
    `${i},0,1,99`,
    `${i},1,1,${i < 5 ? 99 : -1}`,
  ]);
  const table = ['sample,seed,marked,score', ...rows].join('\n');
  const [result] = buildReport(runFromScores(table, { target_fpr: 0.1 })).results;
  expect(result).toMatchObject({ tpr: 0.75, n_marked: 10, n_unmarked: 10 });
});

test('a list of seeds parses to itself, and a faulty one is refused', () => {
  const parse = (fields) => parseExperiment({ version: 1, watermarks: ['GS'], ...fields });
  const parsed = parse({ seed: [3, 1] });
  expect(parsed).toMatchObject({ seed: 3, seeds: [3, 1] });
  expect(parseExperiment(parsed)).toEqual(parsed);
  expect(parse({ seed: [7] })).toEqual(parse({ seed: 7 }));
  expect(() => parse({ seed: [1, 1] })).toThrow(/lists a number twice/);
  expect(() => parse({ seed: [1, 'x'] })).toThrow(/^seed.* must be/);
  expect(() => parseExperiment({ ...parsed, seed: 9 })).toThrow(/Remove "seeds"/);
});
