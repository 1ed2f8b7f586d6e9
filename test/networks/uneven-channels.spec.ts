import { expect, test } from '@playwright/test';
import { inWorker } from '../support/harness/call.ts';
import { relativeGap } from '../support/pattern.ts';

test('a convolution of six channels gives the same on WebGPU as on WebAssembly', async ({
  page,
}) => {
  const wanted = await inWorker(page, 'convolveSixChannels', 'wasm');
  for (const isBuilt of [false, true]) {
    const found = await inWorker(page, 'convolveSixChannels', 'webgpu', isBuilt);
    expect(relativeGap(found, wanted)).toBeLessThan(1e-5);
  }
});
