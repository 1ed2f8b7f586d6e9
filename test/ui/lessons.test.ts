import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { buildReport } from '../../src/evaluation/report/report.ts';
import { readExample } from '../../src/lab/background/example.ts';
import { LESSONS } from '../../src/ui/learn/lessons.ts';

const check = (id, attempt, choice?) =>
  LESSONS.find((each) => each.id === id).check(attempt, choice);
const lost = (algorithm, attack, strength, psnr) => ({
  algorithm,
  attack,
  strength,
  psnr,
  detection: { is_watermarked: false, score: 0 },
});

function recorded(id) {
  const { run, records } = readExample(readFileSync(`public/${id}/samples.jsonl`, 'utf8'));
  return buildReport({ ...run, records });
}

test.each([
  [
    'breaking',
    lost('GS', 'Brightness', 8, 6),
    false,
    /^The picture is ruined; find a gentler attack/,
  ],
  ['breaking', lost('GS', 'Rotation', 80, 9), false, /ruined.*so large a turn/],
  ['breaking', lost('GS', 'Rotation', 3, 19), true, /small turn.*GaussMarker/],
  ['breaking', lost('GS', 'Translation', 24, 17), true, /small shift[^G]*$/],
  ['breaking', lost('DwtDct', 'JPEGCompression', 50, 33), false, /about Gaussian Shading/],
  ['photographs', lost('DwtDct', 'Mask', 1, 5), false, /ruined/],
  ['photographs', lost('DwtDct', 'GaussianBlurring', 0.5, 35), false, /Now choose JPEG/],
  ['photographs', lost('DwtDct', 'JPEGCompression', 70, 35), true, /JPEG of quality 70/],
])('the feedback of %s fits attempt %#', (id, found, passed, text) => {
  expect(check(id, { found })).toEqual({ passed, text: expect.stringMatching(text) });
});

test('the plain view points to no other watermark, whose menu it hides', () => {
  const isPlain = true;
  expect(check('breaking', { isPlain, found: lost('GS', 'Rotation', 3, 19) }).text).not.toMatch(
    /Try/,
  );
  expect(
    check('photographs', { isPlain, found: lost('DwtDct', 'JPEGCompression', 70, 35) }).text,
  ).not.toMatch(/Try/);
});

test('a PSNR is given with its unit, for a right answer and for a wrong one', () => {
  const report = recorded('example-quality');
  expect(['Radius 3', 'Radius 24'].map((choice) => check('quality', { report }, choice))).toEqual(
    [true, false].map((passed) => ({ passed, text: expect.stringMatching(/PSNR of [\d.]+ dB/) })),
  );
});

test('the recorded forgeries are enough to show that both watermarks accept most of them', () => {
  const forged = recorded('example-forging').results.filter(({ forgery }) => forgery);
  expect(forged.map(({ tpr_ci: [low] }) => low > 0.5)).toEqual([true, true]);
});
