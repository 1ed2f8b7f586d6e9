import { expose, wrap } from 'comlink';
import { expect, onTestFinished, test } from 'vitest';
import * as errors from '../../src/core/errors.ts';
import { reviveWorkerErrors } from '../../src/ui/engine/worker-errors.ts';

reviveWorkerErrors();

function thrownAcross(error) {
  const { port1, port2 } = new MessageChannel();
  onTestFinished(() => port1.close());
  expose(() => Promise.reject(error), port1);
  return wrap(port2)().catch((received) => received);
}

const classes = Object.values(errors).filter(({ prototype }) => prototype instanceof Error);

test.each(classes.map((each) => [each.name, each]))(
  'a %s from a worker has the class of its name, its message and its stack',
  async (_name, Thrown) => {
    const sent = new Thrown('No room.');
    const received = await thrownAcross(sent);
    expect(received.constructor).toBe(errors[sent.name]);
    expect([received.message, received.stack]).toEqual([sent.message, sent.stack]);
  },
);

test('a bug is not taken for an error that Tidemark understands', async () => {
  const received = await thrownAcross(new TypeError('x is undefined'));
  expect(received).not.toBeInstanceOf(errors.TidemarkError);
  expect(String(received)).toBe('TypeError: x is undefined');
  expect(await thrownAcross('text')).toBe('text');
});
