import { describe, expect, test } from 'vitest';
import { proportionInterval } from '../../../../src/core/math/statistics.ts';
import { mcNemar } from '../../../../src/evaluation/report/comparisons.ts';
import { paperFiles } from '../../../../src/evaluation/report/paper.ts';
import { buildReport } from '../../../../src/evaluation/report/report.ts';
import { tablesOf } from '../../../../src/evaluation/report/tables/tables.ts';
import { simulatedRun } from '../../../support/simulated-run.ts';

const attacks = { JPEG: [{ name: 'JPEGCompression', quality: [80, 30] }] };
const watermarks = ['DwtDct', 'DwtDctSvd', 'RivaGAN'];
const withP = (p_value, more) => ({ score: -Math.log10(p_value), p_value, ...more });
/** The first `found` marked pictures have a p-value of 1e-7, and the others one of 1e-3. */
const finding =
  (found) =>
  ({ marked, picture, watermark }) =>
    marked ? withP(picture < found[watermark] ? 1e-7 : 1e-3) : withP((picture + 1) / 13);
const FOUND = { DwtDct: 2, DwtDctSvd: 11, RivaGAN: 6 };

/** The words of each file that a reader sees, without LaTeX's escapes and the markup of SVG. CSV has no caption. */
function wordsOfFiles(run) {
  const files = Object.entries(paperFiles(run)).filter(([path]) => !path.endsWith('.csv'));
  return files.map(([path, text]) => [
    path,
    text
      .replace(/<[^>]*>/g, ' ')
      .replace(/\\|[{}]/g, '')
      .replace(/\s+/g, ' '),
  ]);
}

/** ROC curves and histograms need no threshold. */
const hasRate = (path) => !/roc-|scores-/.test(path);

describe('a target that 12 negatives cannot show', () => {
  const runAt = (target_fpr) =>
    simulatedRun({ watermarks, attacks, detection: { target_fpr } }, 12, finding(FOUND));

  test('is claimed in no file, and every file with a rate says why', () => {
    const files = wordsOfFiles(runAt(1e-6));
    expect(files.length).toBeGreaterThan(20);
    for (const [path, words] of files) {
      expect(words, path).not.toMatch(/at (a )?0\.0001%/);
      expect(words.includes('Too few negatives'), path).toBe(hasRate(path));
    }
  });

  test('gives way to what was seen', () => {
    const report = buildReport(runAt(1e-6));
    expect(report.results[0].supported).toBe(false);
    expect(tablesOf(report)[0].title).toBe('Leaderboard: TPR at 0 of 12 false positives');
    expect(report.methods).toContain('accepts none of 12 negatives');
    expect(tablesOf(buildReport(runAt(0.1)))[0].title).toBe('Leaderboard: TPR at 10% FPR');
  });
});

describe('an analytic threshold', () => {
  const detection = { threshold: 'p_value', target_fpr: 1e-6 };

  test('counts the p-values at or below the target, and compares by plain McNemar', () => {
    const report = buildReport(simulatedRun({ watermarks, detection }, 12, finding(FOUND)));
    expect(report.results.map(({ tpr }) => tpr * 12)).toEqual([2, 11, 6]);
    expect(report.results[0]).toMatchObject({
      fpr: 0,
      auc: 1,
      tpr_ci: proportionInterval(2, 12),
      warnings: [],
    });
    expect(report.comparisons[0].p_value).toBeCloseTo(mcNemar(0, 9), 12);
  });

  test('shows the observed rate beside the nominal one, wherever there is a rate', () => {
    const run = simulatedRun({ watermarks, attacks, detection }, 12, finding(FOUND));
    const { header } = tablesOf(buildReport(run)).find(({ name }) => name === 'detection');
    expect(header).toEqual(
      expect.arrayContaining(['TPR at p ≤ 1e-6', 'Nominal FPR', 'Observed FPR']),
    );
    for (const [path, words] of wordsOfFiles(run))
      expect(words.includes('Observed: 0 of 12 negatives accepted'), path).toBe(hasRate(path));
  });

  test('warns when the negatives disprove it', () => {
    const overconfident = ({ marked, picture }) => withP(marked || picture === 0 ? 1e-9 : 0.5);
    const [result] = buildReport(simulatedRun({ detection }, 12, overconfident)).results;
    expect(result.fpr).toBe(1 / 12);
    expect(result.warnings).toEqual([expect.stringMatching(/p-values are too small/)]);
  });

  test('needs p-values', () => {
    const run = simulatedRun({ detection }, 3, () => ({ score: 1 }));
    expect(() => buildReport(run)).toThrow(/DwtDct gives no p-value.*"fitted"/);
  });
});

test('a caveat goes with the numbers that it concerns, and with no others', () => {
  const detect = (at) => ({
    ...finding(FOUND)(at),
    ...(at.watermark === 'RivaGAN' && { substitute: 'a toy' }),
  });
  const run = simulatedRun({ watermarks, attacks, detection: { target_fpr: 0.1 } }, 12, detect);
  run.environment.model_notes = ['Clipping was turned off.'];
  for (const [path, words] of wordsOfFiles(run)) {
    expect(words, path).toContain('Clipping was turned off.');
    const isOfAnother = /scores-.*Dwt/.test(path);
    expect(words.includes('RivaGAN uses a substitute: a toy.'), path).toBe(!isOfAnother);
  }
});

describe('bit accuracy', () => {
  const accuracy = {
    DwtDct: () => 0.6,
    DwtDctSvd: (picture) => (picture < 9 ? 1 : 0.75),
    RivaGAN: (picture) => (picture < 8 ? 1 : 0.75),
  };
  const run = () =>
    simulatedRun({ watermarks, attacks }, 12, ({ marked, picture, watermark }) =>
      withP(marked ? 1e-5 : 0.5, {
        bit_acc: marked ? accuracy[watermark](picture) : 0.625,
        message_bits: 32,
      }),
    );

  test('is reported with exact messages, and with what unmarked pictures give', () => {
    expect(buildReport(run()).results[3]).toMatchObject({
      watermark: 'DwtDctSvd',
      bit_accuracy: 0.9375,
      exact_messages: 0.75,
      exact_messages_ci: proportionInterval(9, 12),
      unmarked_bit_accuracy: 0.625,
    });
  });

  test('has a table that marks the best and its ties beside their quality, and curves', () => {
    const { header, rows } = tablesOf(buildReport(run())).find(
      ({ name }) => name === 'bit-accuracy',
    );
    expect(header).toEqual(['Attack', 'DwtDctSvd', 'RivaGAN', 'DwtDct']);
    expect(rows[0].slice(1).map(({ rank }) => rank)).toEqual(['best', 'tied', undefined]);
    expect(rows.at(-1)).toMatchObject(["Mark's PSNR", { value: 42 }, { value: 39 }, { value: 45 }]);
    expect(Object.keys(paperFiles(run()))).toEqual(
      expect.arrayContaining([
        'charts/strength-0-bit-accuracy-JPEG.svg',
        'charts/strength-0-exact-messages-JPEG.svg',
      ]),
    );
  });
});
