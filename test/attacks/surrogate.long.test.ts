import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { parseChain } from '../../src/attacks/chain.ts';
import { ResnetFeatures, surrogateFeatures } from '../../src/attacks/gradient/resnet-features.ts';
import { surrogateAttack } from '../../src/attacks/gradient/surrogate.ts';
import { Centroid, decisionOf, nearestCentroid } from '../../src/core/math/nearest-centroid.ts';
import { range } from '../../src/core/math/numbers.ts';
import { scale } from '../../src/core/math/tensor.ts';
import { crop, toPlanes } from '../../src/core/media/image.ts';
import { mapSeries } from '../../src/core/queue.ts';
import { Random } from '../../src/core/random/random.ts';
import {
  buildReport,
  memoryStore,
  parseExperiment,
  planExperiment,
  runPlan,
} from '../../src/index.ts';
import { HelperNetworks } from '../../src/networks/helpers/helper-networks.ts';
import { fixture, temporaryFolder } from '../support/fixtures.ts';
import { pattern, relativeGap, spots } from '../support/pattern.ts';
import { realHubPlatform } from '../support/real-networks.ts';

const folder = temporaryFolder();
const platform = realHubPlatform();
const helpers = new HelperNetworks(platform);
beforeAll(async () => {
  const photograph = await platform.codecs.decode(readFileSync('models/photographs/rocket.jpg'));
  for (const index of range(3)) {
    const part = crop(photograph, { x: 100 * index, y: 0, width: 256, height: 256 });
    writeFileSync(join(folder, `${index}.png`), await platform.codecs.encodePng(part));
  }
});
afterAll(() => helpers.release());

describe('against timm, scikit-learn and autograd', () => {
  const oracle = fixture('surrogate');
  const pictures = range(7).map((variant) => pattern(96, 80, variant));
  const network = surrogateFeatures(pictures[0], 64, helpers);
  let features, classifier;
  beforeAll(async () => {
    features = await mapSeries(pictures, (picture) => network.of(toPlanes(picture)));
    const [marked, unmarked] = [new Centroid(), new Centroid()];
    for (const each of features.slice(1, 4)) marked.add(each);
    for (const each of features.slice(4)) unmarked.add(each);
    classifier = nearestCentroid(marked, unmarked);
  });

  test('the features and the decision values', () => {
    expect(relativeGap(spots(features[1]), oracle.features)).toBeLessThan(1e-4);
    const decisions = features.map((each) => decisionOf(classifier, each));
    expect(relativeGap(decisions, oracle.decisions)).toBeLessThan(1e-3);
  });

  test('the sign and the size of the gradient', async () => {
    const { weights } = classifier;
    // The planes' range is twice as wide as the oracle's, and the gradient is of twice the mean.
    const gradient = scale(await network.gradient(toPlanes(pictures[1]), weights), weights.length);
    expect(relativeGap(spots(gradient), oracle.gradient)).toBeLessThan(1e-3);
  });

  test("three steps on WAVES's cross-entropy", async () => {
    const [settings] = parseChain([
      { name: 'SurrogateAttack', epsilon: 8, step_size: 0.25, steps: 3, image_size: 64 },
    ]);
    const resources = { helpers, surrogate: async () => classifier };
    const context = { resources, random: new Random(7) };
    const attacked = await surrogateAttack.apply(pictures[1], settings as never, context as never);
    expect(spots(attacked.data)).toEqual(oracle.attacked);
  });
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
    warnings: expect.arrayContaining([expect.stringMatching(/learned nothing/)]),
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
