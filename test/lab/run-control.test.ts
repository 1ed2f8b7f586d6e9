import { expect, test } from 'vitest';
import { nextTask, RunControl } from '../../src/lab/run-control.ts';

/** Quick steps that never give way by themselves. The order comes as a message, during the third. */
function start(order) {
  const [control, { port1, port2 }] = [new RunControl(), new MessageChannel()];
  const job = { control, steps: 0, ordered: undefined, end: undefined };
  job.ordered = new Promise((resolve) => {
    port1.onmessage = () => (order(control), port1.close(), resolve());
  });
  job.end = (async () => {
    while (job.steps < 100) {
      if (++job.steps === 3) port2.postMessage(null);
      await control.checkpoint();
    }
  })();
  return job;
}

test('a cancel acts on the very next tick', async () => {
  const job = start((control) => control.cancel());
  await expect(job.end).rejects.toMatchObject({ name: 'CancelledError' });
  expect(job.steps).toBe(3);
});

test('a pause acts on the very next tick', async () => {
  const job = start((control) => control.setPaused(true));
  await job.ordered;
  // A job that ignored the pause would take a step in each of these tasks.
  for (let task = 0; task < 20; task++) await nextTask();
  expect(job.steps).toBe(3);
  job.control.setPaused(false);
  await job.end;
  expect(job.steps).toBe(100);
});
