import { readFileSync } from 'node:fs';
import { expect } from '@playwright/test';
import { relativeGap } from '../support/pattern.ts';
import { inWorker } from '../support/harness/call.ts';
import { button, expectAccessible, test } from '../support/page.ts';

const oracle = JSON.parse(readFileSync('test/fixtures/gradients.json', 'utf8'));

test("gradients on WebAssembly equal PyTorch's", async ({ page }) => {
  const { pocket } = oracle.models;
  const found = await inWorker(page, 'networkGradients', 'wasm', pocket, ['encoder', 'denoiser']);
  const wanted = { ...pocket.wanted, rivagan: oracle.rivagan };
  for (const stage of ['encoder', 'denoiser', 'rivagan'])
    expect.soft(relativeGap(found[stage], wanted[stage]), stage).toBeLessThan(1e-3);
});

test('each operator has the same gradient on WebGPU as on WebAssembly', async ({ page }) => {
  const wanted = await inWorker(page, 'operatorGradients', 'wasm');
  const found = await inWorker(page, 'operatorGradients', 'webgpu');
  expect(found.backend).toBe('webgpu');
  for (const [name, values] of Object.entries(wanted.gradients))
    expect.soft(relativeGap(found.gradients[name], values), name).toBeLessThan(1e-3);
});

test('an attack shows its score, perturbation and PSNR at each step, and can be cancelled', async ({
  page,
}) => {
  await page.goto('#/inspect');
  await page.getByLabel('Watermark and key').selectOption('GS');
  const card = page.getByRole('region', { name: 'Gradient attack' });
  await card.getByLabel('Method').selectOption('Embedding attack on the autoencoder');
  await button(card, 'Start the attack').click();
  const readingAt = async (step: number): Promise<Record<string, string>> => {
    const shown = async (): Promise<number> =>
      Number(/After step (\d+)/.exec(await card.innerText())?.[1] ?? 0);
    await expect.poll(shown, { intervals: [100] }).toBeGreaterThanOrEqual(step);
    return {
      score: (await card.getByText(/^Detected/).innerText()).split(' · ')[1],
      psnr: await card.getByText(/\d dB$/).innerText(),
      perturbation: await card.getByAltText('The perturbation').getAttribute('src'),
    };
  };
  const early = await readingAt(1);
  const later = await readingAt(4);
  await button(card, 'Cancel').click();
  expect(Number(later.score)).toBeLessThan(Number(early.score));
  expect(later.psnr).not.toBe(early.psnr);
  expect(later.perturbation).not.toBe(early.perturbation);
  await expect(button(card, 'Start the attack')).toBeEnabled();
  await expect(card.getByAltText('The picture under attack')).toBeVisible();
  await expectAccessible(page);
});
