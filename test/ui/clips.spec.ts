import { expect } from '@playwright/test';
import { pan } from '../support/clips.ts';
import {
  asFile,
  button,
  downloaded,
  expectAccessible,
  reportOf,
  run,
  test,
} from '../support/page.ts';
import { platform } from '../support/pixel-watermarks.ts';
import { startFfmpeg } from '../../src/platform/node/ffmpeg.ts';

const clipFile = async (name) => platform.video.encode(await pan(name, 4), { codec: 'h264' });
const choose = (page, name, bytes) =>
  page.getByLabel('Choose files').setInputFiles(asFile(name, bytes));

test('Mark saves a clip with its sound, and Detect shows the score of each frame', async ({
  page,
}) => {
  const command = '-i input -f lavfi -i sine=d=0.4 -c:v copy -f mov output'.split(' ');
  const { output } = await (await startFfmpeg()).run(command, await clipFile('astronaut'));
  await page.goto('#/mark');
  await page.getByRole('combobox', { name: 'Watermark' }).selectOption('DwtDctSvd');
  await choose(page, 'pan.mov', output);
  await expect(page.getByText('Mark survived')).toBeVisible({ timeout: 60_000 });
  await expect(page.getByText(/into 4 frames.*keeps its sound/s)).toBeVisible();
  const saved = await downloaded(page, button(page, 'Save pan.mov'));
  expect((await platform.video.contentsOf(saved)).sound).toEqual(['aac']);

  await page.goto('#/detect');
  await page.getByRole('combobox', { name: 'Watermark and key' }).selectOption('DwtDctSvd');
  await choose(page, 'pan.mp4', saved);
  const frames = page.getByRole('group', { name: 'Frames' }).getByRole('button');
  await expect(frames).toHaveText(new Array(4).fill(/\d\d\.\d/), { timeout: 60_000 });
  await expect(page.getByText(/comes from this rule: the mean of the frames/)).toBeVisible();
  await expectAccessible(page);
  await page.getByRole('combobox', { name: 'Look for' }).selectOption({ index: 1 });
  await expect(page.getByText('Message read')).toBeVisible({ timeout: 60_000 });
  await expect(page.getByText(/commonest reading of 4 evenly spaced frames/)).toBeVisible();
});

test('the form runs video attacks on a folder of clips, and the gallery plays them', async ({
  page,
}) => {
  await page.goto('#/lab');
  await button(page, 'Video').click();
  const sources = page.getByRole('group', { name: 'Source of the clips' });
  await sources.getByRole('button', { name: 'My own' }).click();
  await page
    .getByRole('group', { name: 'Unmarked clips' })
    .getByLabel('ZIP')
    .setInputFiles([
      asFile('a.mp4', await clipFile('astronaut')),
      asFile('b.mp4', await clipFile('cat')),
    ]);
  await expect(page.getByText('2 clips · no diffusion model')).toBeVisible();
  await run(page);
  await page.getByRole('button', { name: 'Sample 0: a.mp4' }).click();
  await expect(
    page.getByRole('group', { name: 'Frames' }).getByRole('button').first(),
  ).toBeVisible();
  await expect(page.getByRole('slider', { name: 'Frame' })).not.toHaveValue('0');
  await page.keyboard.press('Escape');
  await expect(button(page, 'Pause')).toBeHidden({ timeout: 60_000 });
  const report = await reportOf(page);
  expect(report.results).toHaveLength(3);
  expect(report.quality.map(({ marked }) => marked)).toEqual([
    expect.any(Number),
    expect.any(Number),
  ]);

  await sources.getByRole('button', { name: 'Generated' }).click();
  await expect(page.getByRole('checkbox', { name: '(VideoShield)' })).toBeChecked();
  await expect(button(page, 'Video')).toHaveAttribute('aria-pressed', 'true');
});
