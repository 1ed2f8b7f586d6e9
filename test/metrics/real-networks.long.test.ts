import { readFileSync } from 'node:fs';
import { afterAll, expect, test } from 'vitest';
import { mapSeries } from '../../src/core/queue.ts';
import { centreTensor } from '../../src/metrics/clip.ts';
import { dinov2Features } from '../../src/metrics/dinov2.ts';
import { metrics } from '../../src/metrics/registry.ts';
import { RESNET18 } from '../../src/networks/helpers/catalogue.ts';
import { HelperNetworks } from '../../src/networks/helpers/helper-networks.ts';
import { IMAGENET } from '../../src/networks/helpers/tensors.ts';
import { fixture } from '../support/fixtures.ts';
import { largestGap } from '../support/pattern.ts';
import { realHubPlatform } from '../support/real-networks.ts';

const wanted = fixture('real-networks');
const platform = realHubPlatform();
const helpers = new HelperNetworks(platform);
afterAll(() => helpers.release());

const photograph = (name) => platform.codecs.decode(readFileSync(`models/photographs/${name}.jpg`));
const tokensOf = (names) =>
  mapSeries(names, async (name) => dinov2Features.extract(await photograph(name), helpers));

test.each(['cat', 'osprey'])(
  "DINOv2's real weights give PyTorch's token for the %s",
  async (name) => {
    const [token] = await tokensOf([name]);
    expect(largestGap(token, wanted.dinov2[name])).toBeLessThan(1e-3);
  },
);

test.each(['cat', 'osprey'])("ResNet-18's give PyTorch's features for the %s", async (name) => {
  const inputs = [centreTensor(await photograph(name), IMAGENET, helpers)];
  const features = await helpers.run(RESNET18, { inputs });
  expect(largestGap(features, wanted.resnet18[name])).toBeLessThan(1e-4);
});

test('the distances on DINOv2 equal those of SciPy and scikit-learn', async () => {
  const first = await tokensOf(wanted.first);
  const second = await tokensOf(wanted.second);
  expect(metrics.get('FD-DINOv2-S').measure(first, second) / wanted.frechet).toBeCloseTo(1, 4);
  expect(metrics.get('KD-DINOv2-S').measure(first, second)).toBeCloseTo(wanted.kernel, 3);
});

test("subject consistency on DINOv2 follows VBench's rule", async () => {
  const clip = { frames: await mapSeries(wanted.first, photograph), fps: 8 };
  const value = await metrics.get('SubjectConsistency-DINOv2-S').measure(clip, helpers);
  expect(value).toBeCloseTo(wanted.consistency, 4);
});

test("another network's weights are refused by the name of a tensor", async () => {
  const { files } = await helpers.open(RESNET18);
  const { path } = await files.open('model.safetensors');
  const mixedUp = new HelperNetworks(platform, { dinov2: path });
  await expect(dinov2Features.extract(await photograph('cat'), mixedUp)).rejects.toThrow(
    /embeddings\.patch_embeddings\.projection\.weight is missing/,
  );
});
