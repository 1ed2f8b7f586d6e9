import { expect } from '@playwright/test';
import { mapSeries } from '../../src/core/queue.ts';
import {
  checkSession,
  parseSessionSettings,
} from '../../src/evaluation/session/session-settings.ts';
import { WatermarkSession } from '../../src/evaluation/session/session.ts';
import { nodeCodecs } from '../../src/platform/node/codecs.ts';
import { nodePlatform } from '../../src/platform/node/index.ts';
import { parseWatermark } from '../../src/watermarks/spec.ts';
import {
  asFile,
  button,
  downloaded,
  expectAccessible,
  followOwnLink,
  reportOf,
  run,
  shorten,
  test,
} from '../support/page.ts';

const verdicts = (page) => page.getByRole('list', { name: 'Verdicts' }).getByRole('listitem');

test('a secret key marks a picture that is detected after a reload, and by Node', async ({
  page,
}) => {
  // Inspect and Detect take their steps from the lab.
  await page.goto('.');
  await shorten(page, 1, 4);
  await page.getByRole('link', { name: 'Keys' }).click();
  await button(page, 'Make a secret key').click();
  const key = await downloaded(page, button(page, 'Export'));
  await button(page, 'Use on Inspect').click();
  await expect(page.getByRole('status')).toHaveText(/^Detected/);
  await expect(page.getByRole('img', { name: /^Recovered: Votes/ })).toBeVisible();
  await expectAccessible(page);
  const picture = await downloaded(page, button(page, 'Save the marked picture'));
  const marked = page.getByRole('img', { name: 'Marked result', exact: true });
  const drawn = await marked.getAttribute('src');
  await page.getByLabel('Attack', { exact: true }).selectOption('Rotation');
  for (const angle of ['1', '2', '20']) await page.getByLabel('Strength of the attack').fill(angle);
  await expect(page.getByRole('status')).toHaveText(/^Not detected/);
  await expect(marked).toHaveAttribute('src', drawn);

  await page.goto('#/detect');
  await page.reload();
  const label = `GS ${JSON.parse(key).fingerprint.slice(0, 8)}`;
  await page.getByLabel('Watermark and key').selectOption({ label });
  await page
    .getByLabel('Choose files')
    .setInputFiles([asFile('broken.png', 'no'), asFile('really a png.jpg', picture)]);
  await expect(verdicts(page)).toHaveText([/No verdict: this is not an image/, /Detected/]);
  await page.getByLabel('Watermark and key').selectOption('GS');
  await expect(verdicts(page).last()).toContainText('Not detected');
  await expect(page.getByRole('region', { name: 'Advice' })).toContainText('with the public key');

  const platform = nodePlatform();
  const session = await WatermarkSession.open(
    await checkSession(parseSessionSettings({}, parseWatermark(JSON.parse(key))), platform),
    platform,
  );
  expect((await session.detect(await nodeCodecs.decode(picture))).detection.is_watermarked).toBe(
    true,
  );

  await page.goto('#/keys');
  await page
    .getByLabel('Import')
    .setInputFiles(asFile('key.json', { ...JSON.parse(key), wm_key: undefined }));
  await expect(page.getByRole('alert')).toContainText('lacks wm_key');
});

test('Inspect follows the last of several changes, and its link restores the view', async ({
  page,
}) => {
  await page.goto('#/inspect');
  await expect(page.getByRole('region', { name: 'With and without' })).toContainText('Recorded');
  await page.getByLabel('Watermark and key').selectOption('DwtDctSvd');
  await page.getByText('Change the parameters').click();
  await page.getByLabel('threshold_p_value').fill('7');
  await expect(page.getByRole('alert')).toHaveText(/^\s*threshold_p_value must be/);
  await page.getByLabel('threshold_p_value').fill('0.002');
  await page.getByLabel('Photograph').selectOption('cat.jpg');
  for (const message of ['a', 'abc', 'Hi']) {
    await page.getByRole('textbox', { name: 'Message' }).fill(message);
    await button(page, 'Generate').click();
  }
  for (const notch of ['99', '3']) await page.getByLabel('Strength of the attack').fill(notch);
  const expectView = async () => {
    await expect(page.getByRole('status')).toHaveText(/^Detected/);
    await expect(page.getByText(/The bits read: 16 of 16\s+are right/)).toBeVisible();
    await expect(page.getByText('p < 0.002')).toBeVisible();
    return page.getByRole('status').innerText();
  };
  const verdict = await expectView();
  await followOwnLink(page);
  await expect(page.getByLabel('Strength of the attack')).toHaveValue('3');
  expect(await expectView()).toBe(verdict);
});

test('every image watermark finds its mark in the page', async ({ page }) => {
  await page.goto('.');
  const names = ['RI', 'ROBIN', 'WIND', 'SFW', 'GM', 'PRC', 'SEAL'];
  await run(page, {
    dataset: { max_samples: 1 },
    generation: { num_inference_steps: 10 },
    watermarks: names,
  });
  expect((await reportOf(page)).results).toMatchObject(
    names.map((watermark) => ({ watermark, mean_marked: { is_watermarked: 1 } })),
  );
});

test('a clip is generated, played, saved, and detected with its replaced frame', async ({
  page,
}) => {
  await page.goto('.');
  await button(page, 'Video').click();
  await expect(page.getByLabel('VideoMark (VideoMark)')).toBeChecked();
  const attacks = { Dropped: [{ name: 'FrameDrop' }] };
  await run(page, {
    dataset: { max_samples: 1 },
    generation: { num_inference_steps: 8 },
    watermarks: ['VideoShield'],
    attacks,
  });
  await page.getByRole('button', { name: /^Sample 0:/ }).click();
  const dialog = page.getByRole('dialog');
  await expect(dialog.getByRole('group', { name: 'Frames' })).toContainText(/was \d+/);
  await expect(dialog.locator('canvas')).toHaveCount(3);
  await expectAccessible(page);
  const { video } = nodePlatform();
  const [marked, plain] = await mapSeries(['Marked with VideoShield', 'Unmarked'], async (title) =>
    video.decode(await downloaded(page, button(dialog, `Save as MP4: ${title}`))),
  );

  await page.goto('#/detect');
  await page.getByLabel('Watermark and key').selectOption('VideoShield');
  await page
    .getByLabel('Choose files')
    .setInputFiles(
      asFile(
        'edited.webm',
        await video.encode(
          { ...marked, frames: marked.frames.with(4, plain.frames[4]) },
          { codec: 'vp8' },
        ),
      ),
    );
  await expect(verdicts(page)).toContainText('Detected');
  await expect(page.getByRole('button', { name: /^Frame 5 / })).toContainText('foreign');
  await expect(page.getByText('foreign')).toHaveCount(1);
});
