import { readFileSync } from 'node:fs';
import { expect } from '@playwright/test';
import sharp from 'sharp';
import { asFile, button, downloaded, expectAccessible, test } from '../support/page.ts';

test('Detect offers what Mark wrote, tells another message, reads it, and undoes edits', async ({
  page,
}) => {
  const plain = readFileSync('models/photographs/astronaut.jpg');
  await page.goto('#/mark');
  await page.getByLabel('Message').fill('user-0001');
  await page.getByLabel('Choose files').setInputFiles(asFile('plain.jpg', plain));
  const marked = await downloaded(page, button(page, 'Save plain.jpg'));
  const box = { left: 50, top: 30, width: 400, height: 380 };
  const files = [
    asFile('turned.png', await sharp(marked).rotate(90).toBuffer()),
    asFile('cropped.png', await sharp(marked).extract(box).resize(320).toBuffer()),
  ];
  const verdicts = page.getByRole('list', { name: 'Verdicts' }).locator('> li');
  await page.getByRole('link', { name: 'Detect' }).click();
  await page.getByRole('button', { name: /^user-0001/ }).click();
  await page.getByLabel('Choose files').setInputFiles(files);
  await expect(verdicts).toHaveText([/Detected.*a quarter turn clockwise/s, /Not detected/]);

  await page.getByLabel('Add the original').setInputFiles(asFile('plain.jpg', plain));
  await expect(verdicts.last()).toContainText(/Detected.*scaling from 400×380/s);
  await page.getByLabel('Message').fill('user-0002');
  await expect(verdicts.first()).toContainText(/Another message.*user-0001/s);

  await page.getByLabel('Look for').selectOption({ index: 1 });
  await expect(verdicts).toHaveText([/Message read/, /Message read/]);
  await expectAccessible(page);
  expect(String(await downloaded(page, button(page, 'Export CSV')))).toContain(',user-0001,');
  await page.getByRole('button', { name: 'Remove the original' }).click();
  await page.getByLabel('Undo borders').uncheck();
  await expect(verdicts).toHaveText([/No message/, /No message/]);

  await button(page, 'Delete').click();
  await button(page, 'Delete these messages').click();
  await page.reload();
  await expect(page.getByLabel('Look for')).toBeVisible();
  await expect(page.getByRole('group', { name: 'Written earlier' })).toHaveCount(0);
});
