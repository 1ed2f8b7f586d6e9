import { zipSync } from 'fflate';
import { beforeAll, describe, expect, test } from 'vitest';
import { sweepPoints } from '../../../src/attacks/sweep.ts';
import { mean, range } from '../../../src/core/math/numbers.ts';
import { joinBytes } from '../../../src/core/math/tensor.ts';
import { Random } from '../../../src/core/random/random.ts';
import { parseExperiment } from '../../../src/evaluation/experiment/experiment.ts';
import { planExperiment } from '../../../src/evaluation/experiment/planner.ts';
import { memoryStore } from '../../../src/evaluation/pipeline/stores.ts';
import { holm, mcNemar, samplesNeeded } from '../../../src/evaluation/report/comparisons.ts';
import { formatValue } from '../../../src/core/formats/display.ts';
import { paperFiles, renderPaper } from '../../../src/evaluation/report/paper.ts';
import { buildReport } from '../../../src/evaluation/report/report.ts';
import { scoresOf } from '../../../src/evaluation/report/groups.ts';
import { costAt, degradationOf } from '../../../src/evaluation/report/sweeps.ts';
import { readBundle, writeBundle } from '../../../src/evaluation/runs/bundle.ts';
import { writeShard } from '../../../src/evaluation/runs/run-file.ts';
import { runPlan, WHOLE } from '../../../src/evaluation/runs/run.ts';
import { thresholdFor } from '../../../src/evaluation/statistics/rates.ts';
import { nodePlatform } from '../../../src/platform/node/index.ts';
import { fixture } from '../../support/fixtures.ts';
import { largestGap } from '../../support/pattern.ts';

const [platform, store] = [nodePlatform(), memoryStore()];
const base = {
  version: 1,
  dataset: { max_samples: 2 },
  generation: { num_inference_steps: 5 },
  watermarks: ['GS'],
};
const run = async (changes, options) =>
  runPlan(await planExperiment(parseExperiment({ ...base, ...changes }), platform), platform, {
    store,
    ...options,
  });
const conditions = (changes) => Object.keys(parseExperiment({ ...base, ...changes }).attacks);

describe('sweeps and presets', () => {
  test("a sweep's values come from its chains, never from a name alone", () => {
    const turn = (angle) => [{ name: 'Rotation', angle }];
    const valuesOf = (experiment) =>
      [...sweepPoints(experiment)].map(([label, { sweep, value }]) => [label, sweep, value]);
    const parsed = (attacks) => parseExperiment({ ...base, attacks });
    expect(valuesOf(parsed({ 'R[angle=5]': turn(40) }))).toEqual([]);
    const swept = parsed({ 'R[angle=5]': turn(40), 'R[angle=7]': turn(7), R: turn([1e-7, 2]) });
    expect(valuesOf(swept)).toEqual([
      ['R[angle=1e-7]', 'R', 1e-7],
      ['R[angle=2]', 'R', 2],
    ]);
    // As the first release saved it.
    expect(valuesOf(parsed({ 'R[angle=7]': turn(7) }))).toEqual([['R[angle=7]', 'R', 7]]);
  });

  test('each list of values expands, and the result parses to itself', () => {
    const attacks = {
      JPEG: [{ name: 'JPEGCompression', quality: [90, 50] }],
      Both: [
        { name: 'Rotation', angle: [1, 2] },
        { name: 'CrSc', crop_ratio: [0.5], position: [0, 1] },
      ],
    };
    expect(conditions({ attacks })).toEqual([
      'JPEG[quality=90]',
      'JPEG[quality=50]',
      'Both[angle=1,crop_ratio=0.5]',
      'Both[angle=2,crop_ratio=0.5]',
    ]);
    const once = parseExperiment({ ...base, attacks });
    expect(parseExperiment(once)).toEqual(once);
    expect([
      conditions({ attack_presets: ['guide'] }).length,
      conditions({ attack_presets: ['waves'] }).length,
    ]).toEqual([14, 67]);
  });

  test.each([
    [[{ name: 'JPEGCompression', quality: [50, 500] }], /quality must be a whole number/],
    [[{ name: 'JPEGCompression', quality: [] }], /must list different values/],
    [range(9).map(() => ({ name: 'Rotation', angle: range(30) })), /past the limit of 256/],
  ])('a bad sweep is refused, case %#', (chain, message) =>
    expect(() => conditions({ attacks: { a: chain } })).toThrow(message),
  );

  test("WAVES' summary interpolates, and says when a level is never or always missed", () => {
    const points = [
      { q: 0.5, tpr: 0.6 },
      { q: 0.1, tpr: 1 },
      { q: 0.3, tpr: 0.9 },
    ];
    expect(
      largestGap([costAt(0.95, points), costAt(0.7, points)], [0.2, 0.3 + 0.4 / 3]),
    ).toBeLessThan(1e-12);
    expect([costAt(0.5, points), costAt(0.95, points.slice(0, 1))]).toEqual([Infinity, -Infinity]);
    expect(degradationOf({ PSNR: 41.97, LPIPS: 0.6206 })).toBeCloseTo(0.25 * 0.1 + 0.75 * 0.9, 12);
  });
});

describe('comparisons', () => {
  test.each(fixture('distortions').mcnemar)(
    "McNemar's test of %i against %i equals SciPy",
    (a, b, p) => expect(mcNemar(a, b)).toBeCloseTo(p, 12),
  );

  test("Holm's correction is monotone, and the sample size gives about 80% power", () => {
    expect(largestGap(holm([0.04, 0.01, 0.03]), [0.06, 0.03, 0.06])).toBeLessThan(1e-12);
    const [random, count] = [new Random(1), samplesNeeded(0.3, 0.1)];
    const found = range(400).map(() => {
      const draws = range(count).map(() => random.uniform());
      return Number(
        mcNemar(draws.filter((u) => u < 0.2).length, draws.filter((u) => u > 0.9).length) < 0.05,
      );
    });
    expect(mean(found)).toBeCloseTo(0.78, 1);
  });

  test('a threshold from separate negatives lets no more through than allowed, ties included', () => {
    const passed = (scores, fpr) =>
      scores.filter((score) => score >= thresholdFor(scores, fpr)).length;
    expect([
      passed(range(200), 0.01),
      passed(range(99), 0.01),
      passed([5, 5, 1, 0], 0.25),
      passed([1, 2], 1),
    ]).toEqual([2, 0, 0, 2]);
  });

  test('separate negatives fit the threshold, and are not among the scores', async () => {
    const done = await run({ detection: { calibration_negatives: 2 } });
    const [result] = buildReport(done).results;
    expect(result).toMatchObject({ n_unmarked: 2, n_calibration: 4, tpr: 1 });
    expect(result.threshold).toBeCloseTo(
      Math.max(...done.records.flatMap(({ calibration }) => scoresOf(calibration))),
      9,
    );
  });
});

describe('attacks that use the model', () => {
  const attacks = {
    purified: [{ name: 'DiffusionPurification', purification_strength: [0.2, 1] }],
    rinsed: [{ name: 'Rinsing', model: 'pocket' }],
    coded: [{ name: 'AutoencoderRoundTrip' }],
    removed: [{ name: 'AverageRemoval', num_images: 3, strength: 0 }],
    subtracted: [{ name: 'AverageRemoval', num_images: 3 }],
    averaged: [{ name: 'AverageForgery', num_images: 3 }],
    reprompted: [{ name: 'RepromptForgery' }],
  };
  let done, report;
  beforeAll(async () => {
    done = await run({ attacks });
    report = buildReport(done);
  });
  const result = (name) => report.results.find(({ attack }) => attack.startsWith(name));

  test('regeneration weakens the mark, and costs quality, as it grows', () => {
    const scores = [
      'coded',
      'purified[purification_strength=0.2',
      'purified[purification_strength=1',
    ].map((name) => result(name).mean_score);
    expect(scores).toEqual(scores.toSorted((a, b) => b - a));
    const [mild, harsh] = report.sweeps[0].points;
    expect(mild.q).toBeLessThan(harsh.q);
    expect(result('rinsed').attack_tool).toMatch(/^pocket \(\w{8}\)$/);
  });

  test('forgeries of Gaussian Shading pass, against negatives that are left alone', () => {
    for (const name of ['averaged', 'reprompted'])
      expect(result(name)).toMatchObject({
        forgery: true,
        auc: 1,
        mean_unmarked_score: result('none').mean_unmarked_score,
      });
    expect(result('removed').mean_score).toBe(result('none').mean_score);
    expect(report.leaderboard.rows[0].forgeability).toBe(1);
  });

  test('removal by averaging is judged against untouched negatives', () => {
    expect(result('subtracted').mean_score).toBeLessThan(result('none').mean_score / 2);
    expect(result('subtracted').mean_unmarked_score).toBe(result('none').mean_unmarked_score);
  });

  test('a shard from an empty store has the same scores, and a second run computes nothing', async () => {
    const { records } = await run(
      { attacks: { averaged: attacks.averaged } },
      { store: memoryStore(), shard: { index: 1, count: 2 } },
    );
    expect(records[0].scores.at(-2).detection).toEqual(
      done.records[1].scores.find(({ attack }) => attack === 'averaged').detection,
    );
    expect((await run({ attacks })).work.denoiser_passes).toBe(0);
  });
});

describe('files for a paper', () => {
  const label = '=a_b 5% & <i>|[x]';
  const watermarks = [{ algorithm_name: 'GS', label, wm_key: 987654321 }, 'TR'];
  let done, files;
  beforeAll(async () => {
    done = {
      ...(await run({
        watermarks,
        attacks: {
          'J_&': [{ name: 'JPEGCompression', quality: [90, 5] }],
          Flip: [{ name: 'Flip' }],
        },
        metrics: ['PSNR'],
      })),
      identity: 'a',
      shard: WHOLE,
    };
    files = paperFiles(done);
  });
  const bundle = async () => {
    const pieces = [];
    for await (const piece of writeBundle(done, store, platform)) pieces.push(piece);
    return joinBytes(pieces);
  };

  test('labels stay text in every format, and no secret is in any', () => {
    expect(files['tables/detection.tex']).toContain(
      '=a\\_b 5\\% \\& \\textless{}i\\textgreater{}\\textbar{}{[}x] & J\\_\\&{[}quality=5]',
    );
    expect(files['tables/detection.md']).toContain('| =a\\_b 5% \\& \\<i\\>\\|\\[x\\] |');
    expect(files['tables/detection.csv']).toContain(`"'=a_b`);
    expect(Object.keys(files)).toEqual(
      expect.arrayContaining([
        'charts/heat-map.svg',
        'charts/radar.svg',
        'charts/strength-0-J.svg',
        'charts/cost-0-J.svg',
      ]),
    );
    expect(files['charts/heat-map.svg']).not.toContain('<i>');
    expect(Object.values(files).join()).not.toMatch(/987654321|NaN|undefined/);
    expect(files['methods.txt']).toMatch(/Gaussian Shading \[1\].*5 steps of DDIM.*\[1\] Yang/s);
  });

  test("a paper shows each mark's residual, and never calls an attack's damage plain PSNR", async () => {
    const notes = [];
    const paper = await renderPaper(done, store, platform, { onNote: (note) => notes.push(note) });
    const { pictures, quality } = done.records[0];
    const svg = String(paper['charts/residuals-0.svg']);
    expect(svg.match(/<image /g)).toHaveLength(5 * (pictures.length - 1));
    for (const { marked } of quality) expect(svg).toContain(`PSNR ${formatValue(marked)} dB`);
    expect(paper['charts/residuals-0.tex']).toContain('times the stated factor');
    expect(paper['tables/detection.csv']).toContain("Attack's PSNR");
    expect(paper['tables/detection.csv']).not.toContain(',PSNR');
    expect(paper['tables/quality.md']).toContain('before any attack');
    expect(notes).toEqual([]);
  });

  test('a ZIP file reads back whole, also after it is packed again in a folder', async () => {
    const { run: again, pictures } = readBundle(await bundle());
    expect(buildReport(again).results).toEqual(buildReport(done).results);
    expect(pictures.size).toBe(6);
    expect(
      readBundle(zipSync({ 'run/samples.jsonl': Buffer.from(writeShard(done)) })).run.records,
    ).toEqual(done.records);
  });

  test('a cut, foreign or swelling ZIP file is refused', async () => {
    const whole = await bundle();
    expect(() => readBundle(whole.subarray(0, 5000))).toThrow(/cut short/);
    expect(() => readBundle(zipSync({ a: new Uint8Array(1) }))).toThrow(/no samples\.jsonl/);
    const swelling = Buffer.from(zipSync({ 'samples.jsonl': new Uint8Array(9) }, { level: 0 }));
    swelling.writeUInt32LE(2 ** 32 - 2, swelling.indexOf('PK\x01\x02') + 24);
    expect(() => readBundle(swelling)).toThrow(/unpacks to more than/);
  });
});
