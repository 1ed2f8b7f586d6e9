import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { applyChain, parseChain } from '../../src/attacks/chain.ts';
import { ResnetFeatures } from '../../src/attacks/gradient/resnet-features.ts';
import { range } from '../../src/core/math/numbers.ts';
import { dot } from '../../src/core/math/tensor.ts';
import { crop, toPlanes } from '../../src/core/media/image.ts';
import { Random } from '../../src/core/random/random.ts';
import { trainSurrogate } from '../../src/evaluation/pipeline/surrogates.ts';
import { surrogateNotes } from '../../src/evaluation/report/notes/result-caveats.ts';
import { surrogateOf } from '../../src/evaluation/report/surrogate-result.ts';
import {
  buildReport,
  memoryStore,
  parseExperiment,
  planExperiment,
  runPlan,
} from '../../src/index.ts';
import { HelperNetworks } from '../../src/networks/helpers/helper-networks.ts';
import { temporaryFolder } from '../support/fixtures.ts';
import { realHubPlatform } from '../support/real-networks.ts';

const folder = temporaryFolder();
const platform = realHubPlatform();
const helpers = new HelperNetworks(platform);
let photograph;
beforeAll(async () => {
  photograph = await platform.codecs.decode(readFileSync('models/photographs/rocket.jpg'));
  for (const index of range(3)) {
    const part = crop(photograph, { x: 100 * index, y: 0, width: 256, height: 256 });
    writeFileSync(join(folder, `${index}.png`), await platform.codecs.encodePng(part));
  }
});
afterAll(() => helpers.release());

/** Trained on normal features, of which the marked pictures' are raised by `signal`. */
function noteWith(signal) {
  const random = new Random(0);
  const example = (positive) => ({
    features: random.normals(100).map((value) => value + signal * Number(positive)),
    positive,
  });
  const { right, trained, tested } = trainSurrogate(
    range(40).map(() => [true, false].map(example)),
  );
  const row = {
    surrogate_accuracy: right / tested,
    surrogate_trained: trained,
    surrogate_tested: tested,
  };
  return surrogateNotes([{ watermark: 'W', ...surrogateOf([row]) }])[0];
}

test('a surrogate that could only learn its pictures by heart is called chance', () => {
  expect(noteWith(0)).toMatch(/trained on 60 pictures.*on 20 held-out.*may be chance/);
  expect(noteWith(1)).toMatch(/accuracy of 1\.00 on 20 held-out ones \([^)]*\)\.$/);
});

test('no prompt of a run of four is left out of training', () => {
  // Each prompt shows the mark in a feature of its own.
  const pairOf = (index) =>
    [true, false].map((positive) => ({
      features: range(4).map((prompt) => (prompt === index % 4 ? (positive ? 1 : -1) : 0)),
      positive,
    }));
  expect(trainSurrogate(range(40).map(pairOf))).toMatchObject({ tested: 20, right: 20 });
});

test("the steps lower the surrogate's logit far more than their random start does", async () => {
  const image = crop(photograph, { x: 250, y: 150, width: 96, height: 80 });
  const weights = new Random(1).normals(512);
  const resources = { helpers, surrogate: async () => ({ weights }) };
  const features = new ResnetFeatures(image, 64, helpers);
  const logitOf = async (picture) => dot(weights, await features.of(toPlanes(picture)));
  const changeAfter = async (steps) => {
    const chain = parseChain([{ name: 'SurrogateAttack', steps, step_size: 0.3, image_size: 64 }]);
    const result = await applyChain(
      image,
      chain,
      { seed: 0, sample: 0 },
      { ...platform, resources },
    );
    return (await logitOf(result)) - (await logitOf(image));
  };
  expect(await changeAfter(5)).toBeLessThan(-5 * Math.abs(await changeAfter(0)));
});

const STEP = { name: 'SurrogateAttack', steps: 1, image_size: 32, paired: true };

async function run(attacks, store = memoryStore()) {
  const fields = { version: 1, pictures: { unmarked: folder }, watermarks: ['DwtDct'], attacks };
  return runPlan(await planExperiment(parseExperiment(fields), platform), platform, { store });
}

test('a run reports the held-out accuracy, the cost and the departures, from the store too', async () => {
  const store = memoryStore();
  const first = await run({ Surrogate: [STEP] }, store);
  const { results, caveats } = buildReport(first);
  // Of the two other files, one trains and one tests.
  expect(results[1]).toMatchObject({
    negatives: 'untouched',
    surrogate: { trained: 2, tested: 2 },
    cost: { PSNR: expect.any(Number) },
  });
  const texts = caveats.map(({ text }) => text).join('\n');
  expect(texts).toMatch(/WAVES fine-tunes all.*stretched to 32×32.*warm-up.*1 steps/s);
  expect(buildReport(first).notes.join()).toMatch(/surrogate detector of DwtDct.*may be chance/);

  const spy = vi.spyOn(ResnetFeatures.prototype, 'of');
  expect((await run({ Surrogate: [STEP] }, store)).records).toEqual(first.records);
  const searched = await run(
    { Search: [{ ...STEP, steps: 0, epsilon: { from: 1, to: 2 } }] },
    store,
  );
  expect(spy).not.toHaveBeenCalled();
  spy.mockRestore();
  expect(buildReport(searched).notes.join()).toMatch(/surrogate detector of DwtDct, trained on 2/);
});

test('too few pictures to hold any out are refused', async () => {
  await expect(run({ Surrogate: [{ ...STEP, paired: false }] })).rejects.toThrow(
    /too few. Add pictures/,
  );
});
