// Steps that a GPU replays from a record, with fused kernels, against the processor.

import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, test } from '@playwright/test';
import { nodePlatform } from '../../src/platform/node/index.ts';
import { launchFirefox } from '../../tools/firefox.js';
import { writeCheckpoint } from '../support/checkpoints.ts';
import { startHub } from '../support/hub.ts';
import { mixedWork } from '../support/mixed-work.ts';
import { largestGap } from '../support/pattern.ts';
import { inWorker } from '../support/harness/call.ts';

const SIDE = 32;
let root;
let hub;

test.beforeAll(async () => {
  root = mkdtempSync(join(tmpdir(), 'tidemark-'));
  writeCheckpoint(join(root, 'sd1'), 'sd1', { dtype: 'F16' });
  hub = await startHub(root);
});
test.afterAll(() => {
  hub.close();
  rmSync(root, { recursive: true });
});

async function expectReplayedAndRight({ results, steps, shaders }, limit) {
  const wanted = await mixedWork(nodePlatform(), join(root, 'sd1'), SIDE);
  const gapOf = (found, values) => largestGap(found, values) / Math.max(...values.map(Math.abs));
  // The prompts must matter, or a record that kept the first one would pass.
  expect(gapOf(wanted.second, wanted.first)).toBeGreaterThan(3 * limit);
  expect(Object.keys(results)).toEqual(Object.keys(wanted));
  for (const [stage, values] of Object.entries(wanted))
    expect.soft(gapOf(results[stage], values), stage).toBeLessThan(limit);
  expect(results.firstAgain).toEqual(results.first);
  // A step that is worked out anew makes a bind group for each dispatch.
  for (const [stage, [, { dispatches, bindGroups }]] of Object.entries(steps)) {
    expect(dispatches, stage).toBeGreaterThan(100);
    expect(bindGroups, stage).toBeLessThan(5);
  }
  expect(shaders).toEqual(expect.arrayContaining(['GroupNormApply', 'BiasSplitGelu']));
}

test('Chromium replays steps in fp32, through new prompts and sizes of batch', async ({ page }) => {
  const found = await inWorker(page, 'replayedWork', `${hub.storageUrl}/sd1/`, SIDE);
  // This software GPU's subgroups are too small for flash attention.
  await expectReplayedAndRight(found, 1e-4);
  expect(found.needs).toEqual({
    widerSums: false,
    tunedFor: 'webgpu',
    fusesGatedGelu: true,
    fusesAttention: false,
  });
});

test('Firefox does so in half precision, with flash attention', async ({ baseURL }) => {
  const firefox = await launchFirefox();
  try {
    const page = await firefox.newPage();
    await page.goto(`${baseURL}test/support/harness/index.html`);
    const found = await page.evaluate(
      (...given) => globalThis.inWorker('replayedWork', ...given),
      `${hub.storageUrl}/sd1/`,
      SIDE,
    );
    await expectReplayedAndRight(found, 0.02);
    expect(found.needs).toEqual({
      widerSums: false,
      tunedFor: 'webgpu',
      fusesGatedGelu: true,
      fusesAttention: true,
    });
  } finally {
    await firefox.close();
  }
});
