// Takes the export of full_size.py through download, storage and reload in Chromium, and a few steps in Node.

import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join, resolve } from 'node:path';
import sirv from 'sirv';
import type { Report } from '../src/evaluation/report/report.ts';
import { buildAll, CLI, inFolder, inLab, output, peakMemory, secondsOf } from './support.ts';

const model = resolve(process.argv[2]);
buildAll();
const files = sirv(model, { dev: true, etag: true });
const server = createServer((request, response) =>
  files(request, response.setHeader('Access-Control-Allow-Origin', '*')),
);
await new Promise<void>((ready) => server.listen(0, '127.0.0.1', ready));

async function step(name: string, mark: string, work: () => Promise<unknown>): Promise<void> {
  let seconds = 0;
  let said: unknown;
  const peak_mb = await peakMemory(
    mark,
    async () => (seconds = await secondsOf(async () => (said = await work()))),
  );
  console.log(JSON.stringify({ name, seconds, peak_mb, said }));
}

await inLab(async (page, profile) => {
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/`;
  const card = page.getByRole('listitem', { name: url });
  await page.goto('#/models');
  await page.getByLabel('Hub id or URL').fill(url);
  await step('download', profile, async () => {
    await page.getByRole('button', { name: 'Add', exact: true }).click();
    return card
      .getByText(/GB stored$/)
      .or(page.getByRole('alert'))
      .innerText();
  });
  server.close();
  await page.reload();
  await page.getByRole('combobox', { name: 'Backend' }).selectOption('webgpu');
  await step('check on WebGPU, after a reload', profile, async () => {
    await card.getByRole('button', { name: 'Check this model' }).click();
    return card.locator('pre').or(card.getByRole('alert')).innerText();
  });
  // A software adapter lacks half precision, so the lab refuses it above. This goes straight to the runtime.
  await page.goto('test/browser/harness/index.html');
  await step('reading the stored denoiser and creating its session', profile, () =>
    page.evaluate(`inWorker('loadDenoiser', ${JSON.stringify(url)})`),
  );
});

await inFolder((folder) => {
  const generation = { num_inference_steps: 2, width: 256, height: 256 };
  writeFileSync(
    join(folder, 'job.json'),
    JSON.stringify({
      version: 1,
      model,
      generation,
      dataset: { max_samples: 1 },
      watermarks: ['GS'],
    }),
  );
  return step(
    'two steps each way in Node',
    folder,
    async () =>
      (
        JSON.parse(
          await output('node', [CLI, 'run', join(folder, 'job.json'), '--out', folder]),
        ) as Report
      ).work,
  );
});
