import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect } from '@playwright/test';
import { SDXL, writeCheckpoint } from '../support/checkpoints.ts';
import { startHub } from '../support/hub.ts';
import { largestGap, relativeGap, spots } from '../support/pattern.ts';
import { inWorker } from '../support/harness/call.ts';
import { button, openExperiment, results, test } from '../support/page.ts';

let root: string;

test.beforeAll(() => {
  root = mkdtempSync(join(tmpdir(), 'tidemark-'));
});
test.afterAll(() => rmSync(root, { recursive: true }));

test('a folder of safetensors is imported and evaluated', async ({ page }) => {
  const folder = writeCheckpoint(join(root, 'tuned'), 'sd1', { dtype: 'F16', variant: '.fp16' });
  await page.goto('#/models');
  await page.getByLabel('Choose a folder').setInputFiles(folder);
  await button(page.getByRole('listitem', { name: 'local:tuned', exact: true }), 'Use').click();
  await expect(page.getByRole('main')).toContainText(/Your experiment.*local:tuned/s);
  await expect(page.getByText(/Roughly.*by the model's size/s)).toBeVisible();
  await openExperiment(page, {
    model: 'local:tuned',
    dataset: { max_samples: 2 },
    generation: { num_inference_steps: 2, width: 64, height: 64 },
    watermarks: [{ algorithm_name: 'GS', hw_copy: 2 }],
  });
  await button(page, 'Run evaluation').click();
  await expect(results(page)).toBeVisible();
  await expect(page.getByText(/^About\s+\d/)).toBeVisible();
});

test('fp16 weights give the same on a GPU without shader-f16 as on WebAssembly', async ({
  page,
}) => {
  writeCheckpoint(join(root, 'base'), 'sd1', { dtype: 'F16', prediction: 'v_prediction' });
  const hub = await startHub(root);
  const generation = { num_inference_steps: 2, guidance_scale: 1, width: 32, height: 32 };
  const jobs = [{ model: 'owner/base', prompt: 'a', generation, samplers: [] }];
  try {
    const [wanted] = await inWorker(page, 'roundTrips', 'wasm', jobs, hub.url);
    const [found] = await inWorker(page, 'roundTrips', 'webgpu', jobs, hub.url);
    const { readBacks: _reads, description: _about, loopDispatches: _counts, ...stages } = wanted;
    expect(Object.keys(stages)).toContain('inverted');
    for (const [stage, values] of Object.entries(stages)) {
      expect.soft(largestGap(found[stage], values), stage).toBeLessThan(1e-3);
    }
  } finally {
    hub.close();
  }
});

test("SDXL in shards equals diffusers' pipeline on a GPU", async ({ page }) => {
  writeCheckpoint(join(root, 'xl'), 'sdxl', { shards: 2 });
  const hub = await startHub(root);
  const { prompt, settings, latent } = SDXL.cases['DDIM, guided away from zeros'];
  const jobs = [{ model: 'owner/xl', prompt, generation: { ...settings, ...SDXL.size } }];
  try {
    const [found] = await inWorker(page, 'roundTrips', 'webgpu', jobs, hub.url);
    expect(found.description).toMatch(/WebGPU/);
    // The sines of Chromium's software GPU are off by 2e-4, so the bound is relative here.
    expect(relativeGap(spots(found.ddim, latent.length), latent)).toBeLessThan(3e-4);
  } finally {
    hub.close();
  }
});
