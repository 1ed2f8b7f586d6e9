import fc from 'fast-check';
import { afterEach, expect, test, vi } from 'vitest';
import { progressLine } from '../../src/cli/io.ts';
import { TimeLeft } from '../../src/core/time-left.ts';

afterEach(() => vi.restoreAllMocks());

test('at an even pace the time left is exact, whatever loading and stored work came first', () => {
  const seconds = (min, max) => fc.double({ min, max, noNaN: true });
  fc.assert(
    fc.property(seconds(0, 600), fc.nat(900), seconds(0.1, 40), (loading, stored, step) => {
      const timeLeft = new TimeLeft();
      let [now, done, left] = [loading, 0, timeLeft.update(0, 0)];
      while (done < stored) timeLeft.update((now += 0.001), ++done / 1000);
      while (done < stored + 50) left = timeLeft.update((now += step), ++done / 1000);
      expect(left / ((1000 - done) * step)).toBeCloseTo(1, 6);
    }),
    { seed: 1 },
  );
});

test('two slow steps are enough, and one is not', () => {
  const timeLeft = new TimeLeft();
  expect(timeLeft.update(100, 0.01)).toBeUndefined();
  expect(timeLeft.update(120, 0.01)).toBeUndefined();
  expect(timeLeft.update(140, 0.02)).toBeCloseTo(98 * 40);
});

test('the terminal does not take the stored half of a continued run for speed', () => {
  const clock = vi.spyOn(performance, 'now').mockReturnValue(0);
  const write = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
  const show = progressLine();
  for (let done = 1; done <= 60; done++) {
    clock.mockReturnValue(done <= 50 ? done : 60_000 * (done - 50));
    show(done / 100, 'done');
  }
  expect(write.mock.lastCall[0]).toContain('60% done, about 40 min left');
});
