import { deflateSync } from 'fflate';
import { expect, test } from 'vitest';
import { hashOf } from '../../src/core/formats/hash.ts';
import { range } from '../../src/core/math/numbers.ts';
import { parseExperiment } from '../../src/evaluation/experiment/experiment.ts';
import { readLink, writeLink } from '../../src/lab/link.ts';

const experiment = {
  version: 1,
  watermarks: [{ algorithm_name: 'GS', wm_key: 987654321, hw_copy: 4 }, 'TR'],
  dataset: { prompts: ['<b>é ☃ #/?'] },
};

test('a link holds the whole experiment, and a secret only on request', () => {
  expect(readLink(writeLink({ experiment }, true))).toEqual({
    experiment: parseExperiment(experiment),
    keysRemoved: false,
  });
  const open = readLink(`${writeLink({ experiment }, false)}).`);
  expect(open).toMatchObject({
    keysRemoved: true,
    experiment: { watermarks: [{ wm_key: 42, hw_copy: 4 }, { label: 'TR' }] },
  });
});

test('a damaged, newer or oversized link says so', () => {
  const link = writeLink({ experiment }, false);
  for (const bad of [link.slice(0, -20), link.slice(0, 40) + link.slice(41), '', 'x'])
    expect(() => readLink(bad)).toThrow(/cut short or damaged/);
  expect(() => readLink(`2${link.slice(1)}`)).toThrow(/newer Tidemark/);
  expect(() => readLink(link.padEnd(70_000, 'A'))).toThrow(/larger than any/);
  expect(() =>
    readLink(`1.0.${Buffer.from(deflateSync(new Uint8Array(2e7))).toString('base64url')}`),
  ).toThrow(/larger than any/);
  const prompts = range(3000).map((i) => hashOf(i));
  expect(() => writeLink({ experiment: { ...experiment, dataset: { prompts } } }, false)).toThrow(
    /too large for a link/,
  );
});
