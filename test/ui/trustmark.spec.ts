import { join } from 'node:path';
import { expect } from '@playwright/test';
import { startHub } from '../support/hub.ts';
import { asFile, button, downloaded, expectAccessible, test } from '../support/page.ts';
import { siteExpecting, writeRandomPair, writeWorkingPair } from '../support/trustmark.ts';

const offer = (page) => page.getByRole('region', { name: "TrustMark's networks" });
const verdicts = (page) => page.getByRole('list', { name: 'Verdicts' });
const pairIn = (folder) => ['encoder_Q.onnx', 'decoder_Q.onnx'].map((name) => join(folder, name));
const drop = (page, files) => page.locator('input[accept^="image/*,video"]').setInputFiles(files);
const useAddress = (page, url) =>
  page.addInitScript(
    (text) => localStorage.setItem('tidemark/v1/trustmark-url', text),
    JSON.stringify(url),
  );

test('Detect asks before it downloads TrustMark, and then finds what Mark wrote', async ({
  page,
  baseURL,
}, info) => {
  const folder = info.outputPath('served');
  const site = await siteExpecting(baseURL, {
    ...writeWorkingPair(folder, 'Q'),
    ...writeWorkingPair(folder, 'P'),
  });
  const host = await startHub(folder);
  await useAddress(page, host.storageUrl);
  await page.goto(`${site.url}/#/detect`);
  await drop(page, 'models/photographs/cat.jpg');
  await expect(verdicts(page)).toContainText('TrustMark was not checked.');
  await expect(offer(page)).toContainText(/never run on Adobe's weights.* MB, from 127\.0\.0\.1/s);
  expect(host.requests).toEqual([]);
  await expectAccessible(page);

  host.faults['decoder_Q.onnx'] = ['stall'];
  await offer(page).getByRole('button', { name: 'Download' }).click();
  await expect(offer(page)).toContainText('Storing decoder_Q.onnx');
  await offer(page).getByRole('button', { name: 'Cancel' }).click();
  await expect(offer(page).getByRole('button', { name: 'Download' })).toBeEnabled();
  expect(host.requests).toHaveLength(2);
  await offer(page).getByRole('button', { name: 'Download' }).click();
  await expect(page.getByLabel('Also look for TrustMark Q and P')).toBeChecked();
  host.close();

  await page.getByRole('link', { name: 'Mark', exact: true }).click();
  await page.getByRole('combobox', { name: 'Watermark' }).selectOption('TrustMark');
  await page.getByLabel('Variant').selectOption('P');
  await page.getByLabel('Message').fill('Ada 2026');
  await button(page, 'Try it on a photograph').click();
  await expect(page.getByText('Mark survived', { exact: true })).toBeVisible();
  const marked = await downloaded(page, button(page, 'Save astronaut.jpg'));

  await page.getByRole('link', { name: 'Detect', exact: true }).click();
  await drop(page, asFile('marked.png', marked));
  await expect(verdicts(page)).toContainText(
    /No known mark.*Found: TrustMark.*Ada 2026.*for variant P/s,
  );
  await page.getByLabel('Watermark and key').selectOption('TrustMark');
  await expect(verdicts(page)).toContainText(/Not detected.*Detected.*Ada 2026/s);
  await expectAccessible(page);
  site.close();
});

test('after a failed download, files from disk are taken, and random weights give no verdict', async ({
  page,
}, info) => {
  const folder = writeRandomPair(info.outputPath('random'), 'Q', '256');
  const host = await startHub(folder);
  await useAddress(page, host.storageUrl);
  await page.goto('#/detect');
  await offer(page).getByRole('button', { name: 'Download' }).click();
  await expect(page.getByRole('alert')).toContainText(/arrived damaged.*Load from a file/s);
  host.close();
  await offer(page).getByLabel('Load from a file').setInputFiles(pairIn(folder));
  await expect(page.getByLabel('Also look for TrustMark Q')).toBeChecked();
  await drop(page, 'models/photographs/cat.jpg');
  await expect(page.getByRole('alert')).toContainText(
    'the self-test failed, so nothing was scored',
  );
  await expect(verdicts(page)).not.toContainText('p-value');
  await page.getByLabel('Also look for TrustMark Q').uncheck();
  await expect(verdicts(page)).toContainText('TrustMark was not checked.');
});
