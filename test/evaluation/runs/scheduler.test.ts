import fc from 'fast-check';
import { expect, test } from 'vitest';
import { range } from '../../../src/core/math/numbers.ts';
import { scheduleSamples } from '../../../src/evaluation/runs/scheduler.ts';

const wait = async (turns) => {
  for (let turn = 0; turn < turns; turn++) await undefined;
};

test('every sample is evaluated once, whatever the speed and the crashes of the workers', async () => {
  const job = fc.record({ turns: fc.nat(9), crashes: fc.nat(2) });
  await fc.assert(
    fc.asyncProperty(fc.array(job), fc.integer({ min: 1, max: 5 }), async (jobs, workers) => {
      const crashesLeft = jobs.map(({ crashes }) => crashes);
      const done = [];
      await scheduleSamples({
        samples: range(jobs.length),
        workers,
        open: () => ({ alive: true }),
        async evaluate(worker, sample) {
          await wait(jobs[sample].turns);
          worker.alive &&= crashesLeft[sample]-- === 0;
          if (!worker.alive) throw new Error('crashed');
          done.push(sample);
        },
        shouldRestart: (_error, _slot, failures) => failures <= 2,
      });
      expect(done.toSorted((a, b) => a - b)).toEqual(range(jobs.length));
    }),
  );
});

test('no sample is begun after an error or a stop', async () => {
  const begun = [];
  const schedule = { samples: range(9), workers: 2, open: (slot) => slot };
  const evaluate = async (_worker, sample) => {
    begun.push(sample);
    await wait(sample === 0 ? 1 : 20);
    if (sample === 0) throw new Error('broken');
  };
  await expect(scheduleSamples({ ...schedule, evaluate })).rejects.toThrow('broken');
  await wait(50);
  await scheduleSamples({ ...schedule, evaluate, isStopped: () => true });
  expect(begun).toEqual([0, 1]);
});
