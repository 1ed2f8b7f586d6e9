import { expect, test } from 'vitest';
import { mean, range } from '../../../src/core/math/numbers.ts';
import { mapSeries } from '../../../src/core/queue.ts';
import { Random } from '../../../src/core/random/random.ts';
import { trainSurrogate } from '../../../src/evaluation/pipeline/surrogates.ts';
import {
  surrogateNotes,
  surrogateWarnings,
} from '../../../src/evaluation/report/notes/surrogate-notes.ts';
import { surrogateOf } from '../../../src/evaluation/report/surrogate-result.ts';

const asGiven = (pairs) => pairs;

/** Normal features, of which the marked pictures' are raised by `signal`. */
function pairsWith(signal, seed = 0) {
  const random = new Random(seed);
  return range(40).map(() => [random.normals(50).map((x) => x + signal), random.normals(50)]);
}

async function resultWith(signal, seed = 0) {
  const { right, trained, tested } = await trainSurrogate(pairsWith(signal, seed), asGiven);
  return surrogateOf([
    { surrogate_accuracy: right / tested, surrogate_trained: trained, surrogate_tested: tested },
  ]);
}

test('a surrogate with nothing to learn is warned of at least 19 times in 20', async () => {
  const results = await mapSeries(range(100), (seed) => resultWith(0, seed));
  expect(mean(results.map((result) => surrogateWarnings(result).length))).toBeGreaterThan(0.95);
  expect(surrogateWarnings(await resultWith(1))).toEqual([]);
});

test("a note names its attack where a watermark's surrogates differ", async () => {
  const weak = { watermark: 'W', attack: 'Weak', ...(await resultWith(0)) };
  const strong = { watermark: 'W', attack: 'Strong', ...(await resultWith(1)) };
  expect(surrogateNotes([weak, { ...weak, attack: 'Again' }])).toEqual([
    expect.stringMatching(/of W, trained on 60 pictures.*on 20 held-out.*may be chance/),
  ]);
  expect(surrogateNotes([weak, strong])[1]).toMatch(/of W under Strong,.* of 1\.00 .*\)\.$/);
});

test('the order in which a worker reads the pictures changes nothing', async () => {
  const backwards = await trainSurrogate(pairsWith(1), (pairs) => pairs.toReversed() as never);
  expect(backwards).toEqual(await trainSurrogate(pairsWith(1), asGiven));
});

test('no prompt of a run of four is left out of training', async () => {
  // Each prompt shows the mark in a feature of its own.
  const pairOf = (index) =>
    [1, -1].map((sign) =>
      Float32Array.from(range(4), (prompt) => (prompt === index % 4 ? sign : 0)),
    );
  const surrogate = await trainSurrogate(range(40).map(pairOf), asGiven);
  expect(surrogate).toMatchObject({ tested: 20, right: 20 });
});
