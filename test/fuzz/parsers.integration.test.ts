import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';

test('a damaged file gives a result or a clear error, within a cap on memory', () => {
  const words = ['--max-old-space-size=512', '--import', 'tsx', 'test/fuzz/damage-files.ts', '150'];
  const { outcomes, peak_mb } = JSON.parse(execFileSync('node', words, { timeout: 170_000 }));
  for (const [target, { refused, crashes }] of Object.entries(outcomes)) {
    expect(crashes, target).toEqual([]);
    expect(refused, target).toBeGreaterThan(0);
  }
  expect(peak_mb).toBeLessThan(1000);
});
