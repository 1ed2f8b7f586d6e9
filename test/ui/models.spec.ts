import { cpSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect } from '@playwright/test';
import { writeCheckpoint } from '../support/checkpoints.ts';
import { assemble, EXPORTS, toleranceOf } from '../support/exports.ts';
import { startHub } from '../support/hub.ts';
import { assembleCaptioner } from '../support/networks.ts';
import { largestGap, spots } from '../support/pattern.ts';
import { inWorker } from '../support/harness/call.ts';
import {
  button,
  countStored,
  expectAccessible,
  exported,
  openExperiment,
  results,
  test,
} from '../support/page.ts';

let root, hub;

test.beforeAll(async () => {
  root = mkdtempSync(join(tmpdir(), 'tidemark-'));
  hub = await startHub(root);
  for (const family of Object.keys(EXPORTS.families)) assemble(root, family);
  cpSync(join(root, 'sd15'), join(root, 'stable-diffusion-1.5-onnx-fp16'), { recursive: true });
});
test.afterAll(() => {
  hub.close();
  rmSync(root, { recursive: true });
});

const card = (page, name) => page.getByRole('listitem', { name, exact: true });
const tiny = (model) => ({
  model,
  dataset: { max_samples: 2 },
  generation: { num_inference_steps: 2 },
  watermarks: [{ algorithm_name: 'GS', hw_copy: 2 }],
});

async function openModels(page) {
  await page.goto('#/models');
  await page.getByText('Access token and mirror').click();
  await page.getByLabel('Address of the Hub').fill(hub.url);
}

// A software adapter has no half precision.
const GPU_SAMPLERS = { sd15: ['dpm'], sd2: [], lcm: ['lcm'], fixed: ['euler'] };
for (const [backend, families] of [
  ['wasm', Object.keys(EXPORTS.families)],
  ['webgpu', ['sd15', 'sd2', 'lcm', 'fixed']],
]) {
  test(`exports from the Hub equal diffusers on ${backend}`, async ({ page }) => {
    hub.faults = { 'weights.pb': [429, 'drop'] };
    const jobs = families.map((family) => ({
      model: `owner/${family}`,
      prompt: EXPORTS.prompt,
      generation: EXPORTS.generation,
      samplers: backend === 'wasm' ? ['dpm', 'euler', 'lcm'] : GPU_SAMPLERS[family],
    }));
    const all = await inWorker(page, 'roundTrips', backend, jobs, hub.url);
    for (const [index, { readBacks, description, loopDispatches: _, ...found }] of all.entries()) {
      for (const [stage, values] of Object.entries(found)) {
        const [family, name] = [families[index], `${families[index]} ${stage} on ${description}`];
        expect
          .soft(largestGap(spots(values, 64), EXPORTS.families[family].wanted[stage]), name)
          .toBeLessThan(toleranceOf(family, stage));
      }
      expect
        .soft(new Set(readBacks), families[index])
        .toEqual(new Set([backend === 'webgpu' ? 1 : 0]));
    }
  });
}

test('a machine that falls short is offered the pocket model before anything is downloaded', async ({
  page,
}) => {
  await page.addInitScript(() => Object.defineProperty(navigator, 'gpu', { value: undefined }));
  await openModels(page);
  hub.requests = [];
  const entry = card(page, 'Stable Diffusion 1.5, ONNX export');
  await expect(entry).toContainText(/2\.1 GB.*shader-f16.*Not yet by us.*OpenRAIL/s);
  await button(entry, 'Download').click();
  await expect(entry.getByRole('note')).toContainText('no WebGPU');
  expect(hub.requests).toEqual([]);
  await expectAccessible(page);
  await button(entry, 'Use the pocket model').click();
  await expect(button(page, 'Run evaluation')).toBeEnabled();
});

test('a GPU without shader-f16 is offered the checkpoint in place of the export', async ({
  page,
}) => {
  await page.addInitScript(() => {
    const limits = { maxBufferSize: 2 ** 31, maxStorageBufferBindingSize: 2 ** 31 };
    const adapter = { info: { vendor: 'nvidia' }, features: new Set(), limits };
    Object.defineProperty(navigator, 'gpu', { value: { requestAdapter: async () => adapter } });
  });
  writeCheckpoint(join(root, 'stable-diffusion-v1-5'), 'sd1', { dtype: 'F16', variant: '.fp16' });
  await openModels(page);
  await expect(page.getByText('checkpoints are computed in fp32')).toBeVisible();
  const entry = card(page, 'Stable Diffusion 1.5, ONNX export');
  await button(entry, 'Download').click();
  await expect(entry.getByRole('note')).toContainText('needs half precision');
  await entry.getByRole('button', { name: 'Download sd15-diffusers instead' }).click();
  await expect(button(card(page, 'Stable Diffusion 1.5'), 'Use')).toBeVisible();
});

test('a download is cancelled, continued after a reload, run with no server, and freed', async ({
  page,
}) => {
  hub.faults = { 'weights.pb': ['stall', 'garble'] };
  await openModels(page);
  await page.getByLabel('Hub id or URL').fill('owner/sd15');
  await button(page, 'Add').click();
  await expect(page.getByText(/Storing unet\/weights\.pb/)).toBeVisible();
  await button(page, 'Cancel').click();
  await expect(page.getByText(/stored, incomplete/)).toBeVisible();
  await page.reload();
  await button(page, 'Continue').click();
  await expect(page.getByRole('alert')).toContainText('Damaged file.');
  expect(hub.requests.at(-1).range).toMatch(/^bytes=[1-9]/);
  await button(page, 'Continue').click();
  const entry = card(page, 'owner/sd15@main');
  await button(entry, 'Use').click();

  hub.requests = [];
  await openExperiment(page, tiny('owner/sd15'));
  await button(page, 'Run evaluation').click();
  await expect(results(page)).toBeVisible();
  expect(hub.requests).toEqual([]);

  await page.getByRole('link', { name: 'Models' }).click();
  await button(page, 'Delete').click();
  await button(page, 'Delete this model').click();
  await expect(page.getByText('0 kB stored')).toBeVisible();
  expect(await countStored(page, 'chunks')).toBe(0);
});

test('the pocket model passes its check', async ({ page }) => {
  await page.goto('#/models');
  await button(card(page, 'Pocket'), 'Check this model').click();
  await expect(page.getByRole('status')).toHaveText('Check passed');
  await expect(page.locator('pre')).toContainText(/Runtime: WebAssembly.*bit accuracy/s);
});

test('a run on an imported folder outlives a lost GPU and a dead worker', async ({ page }) => {
  await page.goto('#/models');
  await page.getByLabel('Choose a folder').setInputFiles(join(root, 'sd15'));
  await button(card(page, 'local:sd15'), 'Use').click();
  await openExperiment(page, tiny('local:sd15'));
  await page.getByRole('combobox', { name: 'Backend' }).selectOption('webgpu');

  const faults = [
    () => {
      const { createCommandEncoder } = GPUDevice.prototype;
      let left = 6;
      GPUDevice.prototype.createCommandEncoder = function () {
        if (--left === 0) this.destroy();
        return createCommandEncoder.call(this);
      };
    },
    () => (GPUDevice.prototype.createCommandEncoder = () => self.close()),
  ];
  page.on(
    'worker',
    (worker) =>
      worker.url().includes('inference') && faults.length > 0 && worker.evaluate(faults.shift()),
  );
  await button(page, 'Run evaluation').click();
  await expect(page.getByText(/restarted 2 times/)).toBeVisible();
  await expect(results(page)).toBeVisible({ timeout: 200_000 });
  expect(JSON.parse(await exported(page, 'report.json'))).toMatchObject({
    environment: { backend: 'webgpu' },
    results: [{ n_marked: 2 }],
  });
});

test("SEAL's captioner and sentence encoder equal PyTorch", async ({ page }) => {
  const meanings = assembleCaptioner(root);
  const sizes = [
    [301, 200],
    [96, 64],
  ];
  expect(largestGap(await inWorker(page, 'describeAll', hub.url, sizes), meanings)).toBeLessThan(
    1e-4,
  );
});
