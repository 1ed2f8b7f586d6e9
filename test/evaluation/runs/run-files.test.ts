import { readFileSync } from 'node:fs';
import { strFromU8, unzipSync } from 'fflate';
import { expect, test } from 'vitest';
import { readBundle } from '../../../src/evaluation/runs/bundle.ts';

const text = strFromU8(unzipSync(readFileSync('test/fixtures/stored/v1/run.zip'))['samples.jsonl']);
const read = (...given) => readBundle(Buffer.from(...given)).run;

test('a run file that an editor saved again opens as before', () => {
  expect(read(`\uFEFF${text.replaceAll('\n', '\r\n')}`, 'utf16le')).toEqual(read(text));
  expect(read(text.replaceAll('\n', '\r'))).toEqual(read(text));
});

test('a run without a sound target rate is refused', () =>
  expect(() => read(text.replace(/"target_fpr":[\d.]+/, '"target_fpr":"n/a"'))).toThrow(/damaged/));
