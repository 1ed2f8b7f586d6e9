import { expect, test } from '@playwright/test';
import { inWorker } from '../../../support/harness/call.ts';
import { startHub } from '../../../support/hub.ts';
import { largestGap, relativeGap } from '../../../support/pattern.ts';
import { oracleCases, writeRandomPair } from '../../../support/trustmark.ts';

for (const backend of ['wasm', 'webgpu']) {
  test(`TrustMark on ${backend} equals the package`, async ({ page }, info) => {
    const { settings, size, logits, marked } = oracleCases()[1];
    const host = await startHub(writeRandomPair(info.outputPath('networks'), 'Q', '256'));
    const found = await inWorker(page, 'runTrustMark', backend, host.storageUrl, {
      settings,
      size,
    }).finally(host.close);
    expect(found.backend).toBe(backend);
    expect(relativeGap(found.logits, logits[256])).toBeLessThan(2e-4);
    expect(largestGap(found.marked, marked)).toBeLessThanOrEqual(1);
    expect(found.marked.filter((value, i) => value !== marked[i]).length).toBeLessThan(4);
  });
}
