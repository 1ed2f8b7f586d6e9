import { describe, expect, test } from 'vitest';
import { searchesOf, strengthsOf } from '../../../src/attacks/search.ts';
import { range } from '../../../src/core/math/numbers.ts';
import { Random } from '../../../src/core/random/random.ts';
import { parseExperiment } from '../../../src/evaluation/experiment/experiment.ts';
import { nextStrengths } from '../../../src/evaluation/experiment/search-order.ts';
import {
  breakingPointOf,
  outcomeOfSearch,
} from '../../../src/evaluation/report/breaking-points.ts';
import { breakingTables } from '../../../src/evaluation/report/breaking-text.ts';
import { censoredMedian } from '../../../src/evaluation/statistics/censored-median.ts';

const STRENGTHS = range(33);
const SEARCH = { parameter: 'x', from: 0, to: 32 };
const parse = (step, fields = {}) =>
  parseExperiment({ version: 1, watermarks: ['GS'], attacks: { A: [step].flat() }, ...fields });

/** The record of a search on a picture that is lost wherever `isLost` says so. */
function searched(isLost, strengths = STRENGTHS) {
  const probes = [];
  for (let next; (next = nextStrengths(strengths, probes)).length > 0;)
    probes.push(...next.map((strength) => ({ strength, lost: isLost(strength) })));
  probes.sort((a, b) => strengths.indexOf(a.strength) - strengths.indexOf(b.strength));
  return { watermark: 'W', attack: 'A', probes };
}

test('a search finds every breaking strength exactly, in at most eight tries', () => {
  for (const count of [2, 3, 6, 20, 33]) {
    for (const edge of range(count + 1)) {
      const record = searched((strength) => strength >= edge, range(count));
      expect(outcomeOfSearch(record)).toEqual({
        outcome: edge === count ? 'never broken' : 'broken',
        held: edge > 0 ? edge - 1 : undefined,
        lost: edge < count ? edge : undefined,
        recovered: false,
      });
      expect(record.probes.length).toBeLessThanOrEqual(edge < 2 ? 8 : 7);
    }
  }
});

test("the median's interval has the ranks of the sign test's table", () => {
  const of = (count) => censoredMedian(range(count).map((i) => [i + 1, i + 1]));
  expect(of(5)).toEqual({ median: 3, ci: [-Infinity, Infinity] });
  expect([6, 9, 20, 100].map((count) => of(count).ci)).toEqual([
    [1, 6],
    [2, 8],
    [6, 15],
    [40, 61],
  ]);
});

describe('in 400 simulated runs', () => {
  // Each turns a standard normal draw into a breaking strength, and rises with it.
  test.each([
    ['normal strengths', 24, (z) => 16.3 + 5 * z],
    ['few pictures', 6, (z) => 16.3 + 5 * z],
    ['a spread below the resolution', 50, (z) => 10.5 + 0.1 * z],
    ['45% never broken', 30, (z) => 28 * Math.exp(z)],
    ['most never broken', 30, (z) => 34 + 10 * z],
    ['30% never detected', 40, (z) => (z < -0.52 ? -Infinity : 4.4 + 8 * z)],
  ])('with %s, the interval holds the true median 95% of the time', (_, count, strengthOf) => {
    const random = new Random(count);
    const truth = strengthOf(0);
    const held = range(400).filter(() => {
      const records = Array.from(random.normals(count), (z) => {
        const edge = strengthOf(z);
        return edge === -Infinity ? { probes: [] } : searched((strength) => strength >= edge);
      });
      const [low, high] = breakingPointOf(SEARCH, records, 0.01).ci;
      return (low ?? -Infinity) <= truth && truth <= (high ?? Infinity);
    });
    expect(held.length).toBeGreaterThanOrEqual(0.95 * 400);
  });

  test('false alarms rarely make a monotonic attack look otherwise', () => {
    const random = new Random(1);
    const flagged = range(400).filter(() => {
      const records = range(12).map(() => searched((x) => x >= 5 && random.integer(0, 19) > 0));
      return !breakingPointOf(SEARCH, records, 0.05).monotonic;
    });
    expect(flagged.length).toBeLessThanOrEqual(0.05 * 400);
  });
});

test('a falling range gives its median, interval, counts and survival in its own numbers', () => {
  const falling = STRENGTHS.toReversed();
  const records = [
    { watermark: 'W', attack: 'A', probes: [] },
    ...[30, 25, 20, 15, 12, 10, 5, -1].map((edge) => searched((x) => x <= edge, falling)),
  ];
  const point = breakingPointOf({ ...SEARCH, from: 32, to: 0 }, records, 0.01);
  expect(point).toMatchObject({ median: 15, ci: [5, 31], n: 9, monotonic: true });
  expect(point).toMatchObject({ n_never_broken: 1, n_never_detected: 1, n_recovered: 0 });
  expect(point.survival.map(({ strength }) => strength)).toEqual([
    32, 30, 25, 20, 15, 12, 10, 5, 0,
  ]);
  expect(point.survival.map(({ share }) => Math.round(9 * share))).toEqual([
    8, 7, 6, 5, 4, 3, 2, 1, 1,
  ]);
});

test('a median outside the range is no number, and a mark that comes back is noticed', () => {
  const of = (isLost) =>
    breakingPointOf(
      SEARCH,
      range(8).map(() => searched(isLost)),
      0.01,
    );
  expect(of(() => false)).toMatchObject({ median: null, outside: 'harsher', ci: [32, null] });
  expect(of(() => true)).toMatchObject({ median: null, outside: 'milder', ci: [null, 0] });
  expect(of((x) => x >= 3 && x < 31)).toMatchObject({
    median: 3,
    n_recovered: 8,
    monotonic: false,
  });
});

test('an open end of an interval is called milder or harsher, whichever way the range runs', () => {
  const shown = (from, to, lost) => {
    const records = range(8).map(() => searched(() => lost, [from, to]));
    const points = [breakingPointOf({ parameter: 'x', from, to }, records, 0.01)];
    return breakingTables(points, 0.01, String)[0].rows[0].slice(3, 5);
  };
  expect(shown(9, 1, false)).toEqual(['beyond 1', '1 or harsher']);
  expect(shown(1, 9, false)).toEqual(['beyond 9', '9 or harsher']);
  expect(shown(9, 1, true)).toEqual(['9 or milder', '9 or milder']);
});

describe('a range in an experiment', () => {
  test('survives being read again, and a list beside it gives one search for each value', () => {
    const experiment = parse([
      { name: 'Rotation', angle: [1, 2] },
      { name: 'JPEGCompression', quality: { from: 100, to: 1 } },
    ]);
    expect(Object.keys(experiment.searches)).toEqual(['A[angle=1]', 'A[angle=2]']);
    expect(experiment.attacks).toEqual({});
    expect(parseExperiment(JSON.parse(JSON.stringify(experiment)))).toEqual(experiment);
  });

  test('is tried only at values that its parameter allows', () => {
    const of = (step) => strengthsOf(searchesOf(parse(step))[0]);
    expect(of({ name: 'GaussianBlurring', kernel_size: { from: 1, to: 9 } })).toEqual([
      1, 3, 5, 7, 9,
    ]);
    expect(of({ name: 'JPEGCompression', quality: { from: 100, to: 1 } }).slice(0, 3)).toEqual([
      100, 97, 94,
    ]);
  });

  const angle = { from: 0, to: 9 };
  test.each([
    [{ name: 'Rotation', angle: { from: 0 } }, 'attacks.A[0].angle.to'],
    [{ name: 'Rotation', angle: { ...angle, steps: 3 } }, 'unknown key "steps"'],
    [{ name: 'Rotation', angle: { from: 3, to: 3 } }, 'has no width'],
    [{ name: 'JPEGCompression', quality: { from: 90, to: 500 } }, 'attacks.A[0].quality must be'],
    [
      [
        { name: 'Rotation', angle },
        { name: 'Rotation', angle },
      ],
      'more than one range',
    ],
    [{ name: 'AverageForgery', num_images: { from: 1, to: 9 } }, 'a forgery adds one'],
    [{ name: 'Rotation', angle }, 'needs detection', { detection: { enabled: false } }],
  ])('such as %j is refused', (step, message, fields = {}) => {
    expect(() => parse(step, fields)).toThrow(message);
  });
});
