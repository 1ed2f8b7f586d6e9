import { expect } from '@playwright/test';
import { startHub } from '../support/hub.ts';
import { button, expectAccessible, openExperiment, setConnection, test } from '../support/page.ts';

const SD = 'Stable Diffusion 1.5';
const card = (page, name) => page.getByRole('listitem', { name, exact: true });
let hub;

// It has no models, so a download that begins ends at its first requests.
test.beforeAll(async () => (hub = await startHub('test/fixtures/stored')));
test.afterAll(() => hub.close());

/** Opens the Models page on a simulated GPU, which runs out of memory after `capacity` bytes. */
async function openModels(page, gpu) {
  await setConnection(page, { saveData: true });
  await page.addInitScript(({ vendor = 'nvidia', halves = true, capacity = 1e12, memory }) => {
    const trial = (globalThis.trial = { begun: 0, held: 0 });
    const device = {
      pushErrorScope: () => undefined,
      createBuffer: ({ size }) => ((trial.held += size), { destroy: () => (trial.held -= size) }),
      popErrorScope: async () => (trial.held > capacity ? {} : null),
      destroy: () => undefined,
    };
    const adapter = {
      info: { vendor, architecture: '' },
      features: new Set(halves ? ['shader-f16'] : []),
      limits: { maxBufferSize: 2 ** 31, maxStorageBufferBindingSize: 2 ** 31 },
      requestDevice: async () => (trial.begun++, device),
    };
    Object.defineProperty(navigator, 'gpu', { value: { requestAdapter: async () => adapter } });
    Object.defineProperty(navigator, 'deviceMemory', { value: memory });
  }, gpu);
  await page.goto('#/models');
  await page.getByText('Access token and mirror').click();
  await page.getByLabel('Address of the Hub').fill(hub.url);
  hub.hubRequests = [];
}

const expectDownload = () => expect.poll(() => hub.hubRequests.length).toBeGreaterThan(0);

test('each precision has its need, and the one in use is marked', async ({ page }) => {
  await openModels(page, {});
  await expect(card(page, SD)).toContainText(
    /3\.6 GB in fp16, measured\s+Used here\s*7\.5 GB in fp32, measured/,
  );
  await expect(card(page, `${SD}, ONNX export`)).toContainText('4.0 GB in fp16, an estimate');
  await page.getByLabel('Precision').selectOption('fp32');
  await expect(card(page, SD)).toContainText(/fp16, measured\s*7\.5 GB in fp32, measured\s+Used/);
  await expect(card(page, `${SD}, ONNX export`)).not.toContainText('Used here');
});

test('a card that refuses the memory is offered fp16, and the trial frees all', async ({
  page,
}) => {
  await openModels(page, { capacity: 4e9 });
  await page.getByLabel('Precision').selectOption('fp32');
  await button(card(page, SD), 'Download').click();
  await expect(page.getByRole('note')).toContainText(
    /7\.5 GB.*in fp32.*reserve only 3\.8 GB.*In fp16 it needs 3\.6 GB/,
  );
  expect(hub.hubRequests).toEqual([]);
  expect(await page.evaluate('trial.held')).toBe(0);
  await expectAccessible(page);
  await button(page, 'Choose fp16 and download').click();
  await expectDownload();
  await expect(page.getByLabel('Precision')).toHaveValue('fp16');
});

test('a card with room downloads at once', async ({ page }) => {
  await openModels(page, { capacity: 4e9, memory: 4 });
  await button(card(page, SD), 'Download').click();
  await expectDownload();
});

test('shared memory is judged without a trial, and a stated size overrules it', async ({
  page,
}) => {
  await openModels(page, { vendor: 'intel', memory: 4 });
  await button(card(page, SD), 'Download').click();
  await expect(page.getByRole('note')).toContainText(/shares the computer's memory.*4 GB/);
  await page.getByLabel('Memory of this GPU').selectOption('6 GB');
  await expect(page.getByRole('note')).toHaveCount(0);
  await button(card(page, SD), 'Download').click();
  await expectDownload();
  expect(await page.evaluate('trial.begun')).toBe(0);
});

test('a stated size is kept, and warns of an address and of the checkpoint of an export', async ({
  page,
}) => {
  await openModels(page, { halves: false });
  await page.getByLabel('Memory of this GPU').selectOption('4 GB');
  await page.reload();
  await button(card(page, `${SD}, ONNX export`), 'Download').click();
  await button(page, 'Download sd15-diffusers instead').click();
  await expect(page.getByRole('note')).toContainText(/has 4 GB.*a browser with half precision/);
  await button(page, 'Not now').click();
  for (const [address, text] of [
    ['stable-diffusion-v1-5/stable-diffusion-v1-5', `${SD} may not fit`],
    ['owner/tuned', 'If this is Stable Diffusion'],
  ]) {
    await page.getByLabel('Hub id or URL').fill(address);
    await button(page, 'Add').click();
    await expect(page.getByRole('note')).toContainText(text);
  }
  expect(hub.hubRequests).toEqual([]);
  await button(page, 'Download anyway').click();
  await expectDownload();
});

test("a run warns before it downloads an attack's model", async ({ page }) => {
  await openModels(page, { capacity: 2e9 });
  await page.getByRole('link', { name: 'Lab' }).click();
  await openExperiment(page, {
    dataset: { max_samples: 2 },
    watermarks: ['GS'],
    attacks: { other: [{ name: 'AutoencoderRoundTrip', model: 'sd15-diffusers' }] },
  });
  await expect(page.getByText(/First downloads Stable/)).toBeVisible();
  await button(page, 'Run evaluation').click();
  await expect(page.getByText(`${SD} may not fit`)).toBeVisible();
  expect(hub.hubRequests).toEqual([]);
  await button(page, 'Download anyway').click();
  await expectDownload();
});
