import { expect, test } from 'vitest';
import { findStrength, MOST_TRIALS } from '../../../src/evaluation/pipeline/find-strength.ts';
import { joinEnvironments } from '../../../src/evaluation/runs/environment.ts';

const RANGE = { usual: 1, min: 0.001, max: 1000 };
const additive = (strength) => 20 * Math.log10(255 / strength);

async function search(psnrOf, target, range = RANGE) {
  let trials = 0;
  const found = await findStrength(async (each) => (trials++, psnrOf(each)), target, range);
  return { ...found, trials };
}

test('a change in proportion to the strength takes two trials', async () => {
  expect(await search(additive, 40)).toMatchObject({ strength: 2.55, trials: 2 });
});

test.each([
  ['a floor of rounding noise', (s) => additive(Math.hypot(s, 2))],
  ['no change at all below 3', (s) => (s < 3 ? Infinity : additive(s - 2))],
  ['a square law', (s) => additive(s * s)],
  ['a jagged curve', (s) => additive(s) + 0.4 * Math.sign(Math.sin(25 * s))],
])('the target is met with %s', async (_, psnrOf) => {
  for (const target of [30, 35, 40])
    expect(Math.abs((await search(psnrOf, target)).psnr - target)).toBeLessThan(0.2);
});

test('whole numbers stay whole, and a target out of reach gives the nearest', async () => {
  expect((await search(additive, 35, { ...RANGE, min: 1, integer: true })).strength).toBe(5);
  const nearest = await search(additive, 60, { ...RANGE, min: 0.5 });
  expect(nearest.strength).toBe(0.5);
  expect(nearest.trials).toBeLessThanOrEqual(MOST_TRIALS);
});

test('parts of a run that found different strengths keep them all', () => {
  const part = (strength) => ({ tidemark: '', tuned_strengths: { Mine: { strength } } });
  expect(joinEnvironments([part(2), part(2)]).tuned_strengths).toEqual({ Mine: { strength: 2 } });
  const joined = joinEnvironments([joinEnvironments([part(2), part(2.01)]), part(2)]);
  expect(joined.tuned_strengths.Mine).toEqual({ strength: 2, other_strengths: [2.01] });
});
