import { readFileSync } from 'node:fs';
import { expect, test } from '@playwright/test';
import { largestGap } from '../../support/pattern.ts';
import { inWorker } from '../../support/harness/call.ts';

const { rivagan } = JSON.parse(readFileSync('test/fixtures/invisible-watermark.json', 'utf8'));

for (const backend of ['wasm', 'webgpu']) {
  // The software GPU is slow, even for one batch of tiles through each network.
  test(`RivaGAN on ${backend} equals invisible-watermark`, async ({ page }) => {
    const found = await inWorker(page, 'runRivaGan', backend, [45, 37], rivagan.bits);
    expect(found.backend).toBe(backend);
    expect(largestGap(found.logits, rivagan.small_logits)).toBeLessThan(0.01);
    expect(largestGap(found.marked, rivagan.small_marked)).toBeLessThanOrEqual(1);
    const unequal = found.marked.filter((value, i) => value !== rivagan.small_marked[i]);
    expect(unequal.length).toBeLessThan(found.marked.length / 100);
  });
}

test('each pixel watermark finds its own mark in a worker', async ({ page }) => {
  const file = readFileSync('test/fixtures/invisible-watermark/photograph.png', 'base64');
  const found = await inWorker(page, 'pixelRoundTrips', file, { bits: rivagan.bits });
  expect(found.map(({ is_watermarked }) => is_watermarked)).toEqual([true, true, true]);
  expect(found.at(-1).bits).toBe(rivagan.marked);
});
