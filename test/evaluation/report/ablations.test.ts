import { describe, expect, test } from 'vitest';
import { parseExperiment } from '../../../src/evaluation/experiment/experiment.ts';
import { ablationFigures } from '../../../src/evaluation/report/figures/ablations.ts';
import { buildReport } from '../../../src/evaluation/report/report.ts';
import { readLink, writeLink } from '../../../src/lab/link.ts';
import { demoDraft, toExperiment } from '../../../src/ui/setup/form.ts';
import { draftOf } from '../../../src/ui/setup/load-experiment.ts';
import { simulatedRun } from '../../support/simulated-run.ts';

const parse = (...watermarks) => parseExperiment({ version: 1, watermarks });
const GRID = { algorithm_name: 'TR', label: 'Rings', w_channel: [0, 3], w_radius: [4, 8] };

describe('a list in place of a number', () => {
  test('gives a watermark for each combination', () => {
    expect(parse(GRID, 'GS').watermarks.map(({ label, w_radius }) => [label, w_radius])).toEqual([
      ['Rings[w_channel=0,w_radius=4]', 4],
      ['Rings[w_channel=0,w_radius=8]', 8],
      ['Rings[w_channel=3,w_radius=4]', 4],
      ['Rings[w_channel=3,w_radius=8]', 8],
      ['GS', undefined],
    ]);
  });

  test('comes back as a list in the form, through a link', () => {
    const { experiment } = readLink(writeLink({ experiment: { ...parse(GRID) } }, false));
    const draft = draftOf(experiment, demoDraft(), []);
    expect(draft.watermarks).toMatchObject([GRID]);
    expect(parseExperiment(toExperiment(draft, [])).watermarks).toEqual(parse(GRID).watermarks);
  });

  test('leaves alone a parameter that is a list by nature', () => {
    expect(
      parse({ algorithm_name: 'RI', ring_watermark_channel: [2, 3] }).ablations,
    ).toBeUndefined();
  });

  test.each([
    [{ w_seed: [1, 2] }, /w_seed is a secret.*vary_keys/],
    [{ w_radius: [4, 4] }, /must list different values/],
    [{ w_radius: [4, 'x'] }, /watermarks\[0\]\.w_radius must be/],
    [{ w_radius: [1, 2, 3, 4, 5, 6, 7, 8, 9], w_channel: [0, 1, 2, 3] }, /expands to 36/],
  ])('%j is refused', (settings, message) => {
    expect(() => parse({ algorithm_name: 'TR', ...settings })).toThrow(message);
  });
});

describe('the report of an ablation', () => {
  const found = { 'DwtDctSvd[strength=1]': 2, 'DwtDctSvd[strength=2]': 8, DwtDct: 5 };
  const report = () =>
    buildReport(
      simulatedRun(
        {
          watermarks: [{ algorithm_name: 'DwtDctSvd', strength: [1, 2] }, 'DwtDct'],
          attacks: { Flip: [{ name: 'Flip' }] },
          detection: { target_fpr: 0.1 },
        },
        10,
        ({ watermark, attack, marked, picture }) => {
          const isFound = marked && (attack === 'none' || picture < found[watermark]);
          return { score: isFound ? 9 : -marked, bit_acc: isFound ? 1 : 0.5 };
        },
      ),
    );

  test('has a trade-off for each value', () => {
    const shared = { series: 'DwtDctSvd', parameter: 'strength', tpr: 1 };
    expect(report().tradeoffs).toMatchObject([
      {
        ...shared,
        watermark: 'DwtDctSvd[strength=1]',
        value: 1,
        psnr: 45,
        mean_tpr: 0.2,
        mean_bit_accuracy: 0.6,
      },
      {
        ...shared,
        watermark: 'DwtDctSvd[strength=2]',
        value: 2,
        psnr: 42,
        mean_tpr: 0.8,
        mean_bit_accuracy: 0.9,
      },
    ]);
  });

  test('draws all methods against their quality, and each attack against the number', () => {
    const lines = ({ series }) =>
      series.map(({ label, points }) => [label, ...points.map(({ x, y }) => [x, y])]);
    const [byQuality, bitsByQuality, byNumber, bitsByNumber] = ablationFigures(report()).map(lines);
    expect(byQuality).toEqual([
      ['DwtDctSvd', [42, 0.8], [45, 0.2]],
      ['DwtDct', [39, 0.5]],
    ]);
    expect(bitsByQuality[1]).toEqual(['DwtDct', [39, 0.75]]);
    expect(byNumber[1]).toEqual(['Flip', [1, 0.2], [2, 0.8]]);
    expect(bitsByNumber[1]).toEqual(['Flip', [1, 0.6], [2, 0.9]]);
  });
});
