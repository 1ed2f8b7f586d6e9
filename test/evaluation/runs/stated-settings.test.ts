import { expect, test } from 'vitest';
import { statedSettings } from '../../../src/evaluation/runs/stated-settings.ts';
import { runFromScores } from '../../../src/evaluation/runs/table-run.ts';

test('a table of scores states no setting that it was not given', () => {
  const table = 'watermark,attack,marked,score\nMine,none,1,2\nMine,none,0,0\nMine,blur,1,1\n';
  const { experiment } = runFromScores(table, { name: 'mine.csv', target_fpr: 0.05 });
  expect(statedSettings(experiment)).toEqual({
    table: 'mine.csv',
    dataset: { max_samples: 3 },
    detection: { target_fpr: 0.05 },
    watermarks: { Mine: { label: 'Mine' } },
    attacks: { blur: [] },
  });
});
