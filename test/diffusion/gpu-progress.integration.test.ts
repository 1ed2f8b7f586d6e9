import { expect, test } from 'vitest';
import { invertBlanks, sampleGuided } from '../../bench/gpu/loops.ts';
import { Networks } from '../../src/diffusion/networks.ts';
import { openModel } from '../../src/diffusion/open-model.ts';
import { nodePlatform } from '../../src/platform/node/index.ts';

const STEPS = 6;
const LOOPS = {
  sampling: (networks, tick) => sampleGuided(networks, 'a forest', STEPS, { tick }),
  inversion: (networks, tick) => invertBlanks(networks, 2, STEPS, tick),
};

/** The pocket model on a device that queues its steps, and finishes one only when someone waits for it. */
async function queueingDevice() {
  const platform = nodePlatform({ threads: 1 });
  const steps = { queued: 0, done: 0 };
  const cpu = await platform.runtime();
  const runtime = {
    ...cpu,
    async load(spec) {
      const network = await cpu.load(spec);
      const run = (...given) => ((steps.queued += Number(spec.inLoop)), network.run(...given));
      return { ...network, run };
    },
    finished() {
      const upTo = steps.queued;
      return { catch: () => undefined, then: (resolve) => resolve((steps.done = upTo)) };
    },
  };
  const model = await openModel('pocket', platform);
  return { networks: new Networks(model, runtime, model.defaults), steps };
}

test.each(Object.keys(LOOPS))(
  '%s reports each step once it is done, while the next keeps the device busy',
  async (name) => {
    const { networks, steps } = await queueingDevice();
    const seen = [];
    await LOOPS[name](networks, (passes) => void seen.push({ ...steps, passes }));
    await networks.release();
    expect(seen).toEqual(
      [1, 2, 3, 4, 5, 6].map((done) => ({ done, queued: Math.min(STEPS, done + 1), passes: 2 })),
    );
  },
);

test.each(Object.keys(LOOPS))(
  '%s that is cancelled leaves one step on the device',
  async (name) => {
    const { networks, steps } = await queueingDevice();
    const cancelled = new Error('cancelled');
    const tick = () => {
      if (steps.done === 2) throw cancelled;
    };
    await expect(LOOPS[name](networks, tick)).rejects.toBe(cancelled);
    await networks.release();
    expect(steps).toEqual({ done: 2, queued: 3 });
  },
);
