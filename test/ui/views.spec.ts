import { readFileSync } from 'node:fs';
import { expect, test as unguarded } from '@playwright/test';
import { unzipSync } from 'fflate';
import { writeLink } from '../../src/lab/link.ts';
import {
  asFile,
  button,
  countStored,
  downloaded,
  openExperiment,
  reportOf,
  results,
  run,
  test,
} from '../support/page.ts';

const prompts = (page) => page.getByLabel('My prompts, one per line');
const linkOf = (shared) => `#/share/${writeLink(shared, false)}`;
const photo = (name) => asFile('photo.jpg', readFileSync(`models/photographs/${name}.jpg`));

async function write(page, text) {
  await page.getByRole('combobox', { name: /^Prompts/ }).selectOption('');
  await prompts(page).fill(text);
}

async function sharedLink(page, label = 'Share') {
  await button(page, label).click();
  const link = await page.getByRole('textbox', { name: 'Link' }).inputValue();
  await page.keyboard.press('Escape');
  return link;
}

test('lessons, links, the editor and a second tab leave what the user wrote', async ({
  page,
  context,
}) => {
  await page.goto('.');
  await write(page, 'my own');
  await page.goto('#/learn/quality');
  await page.getByRole('spinbutton', { name: 'Seed' }).fill('9');
  const teachers = await sharedLink(page, "Teacher's link");
  await page.goto(teachers);
  await page.reload();
  await expect(page.getByRole('navigation', { name: 'Pages' })).toBeHidden();
  expect(await sharedLink(page)).toBe(teachers);
  await page.goto(teachers.replace('?focus', ''));
  await expect(page.getByRole('spinbutton', { name: 'Seed' })).toHaveValue('9');

  const [first, second] = [1, 2].map((seed) =>
    linkOf({ experiment: { version: 1, watermarks: ['GS'], seed } }),
  );
  await page.goto(first);
  await expect(page.getByRole('heading', { name: 'An experiment from a link' })).toBeVisible();
  await button(page, 'Reset').click();
  await write(page, 'over a link');
  await page.goto(second);
  await expect(page.getByRole('spinbutton', { name: 'Seed' })).toHaveValue('2');
  await button(page, 'Restore mine').click();
  await expect(prompts(page)).toHaveValue('over a link');
  await button(page, 'Restore mine').click();
  await expect(prompts(page)).toHaveValue('my own');

  const other = await context.newPage();
  await other.goto('.');
  await prompts(other).fill('in the second tab');
  await prompts(page).fill('in the first tab');
  await other.reload();
  await expect(prompts(other)).toHaveValue('in the second tab');
  await button(page, 'History').click();
  await button(
    page.getByRole('listitem').filter({ hasText: 'in the second tab' }),
    'Restore',
  ).click();
  await expect(prompts(page)).toHaveValue('in the second tab');

  await page.goto('#/own');
  await button(page, 'Attack').click();
  const code = page.getByRole('textbox', { name: 'Code' });
  await code.fill('export const a = 1;\nconst b = ;');
  await button(page, 'Start again').click();
  await page.reload();
  await button(page, 'Restore my text').click();
  await button(page, 'Run evaluation').click();
  await expect(page.getByRole('alert')).toContainText(/my-attack.js.*line 2, column 11/s);
});

test("a link's landing page gives the Lab that link's settings, in view on a phone", async ({
  page,
}) => {
  await page.setViewportSize({ width: 390, height: 664 });
  await page.goto(linkOf({ experiment: { version: 1, watermarks: ['RI'], seed: 7 } }));
  await button(page, 'Use these settings').click();
  await expect(page).not.toHaveURL(/#\/share/);
  await expect(page.getByRole('spinbutton', { name: 'Seed' })).toHaveValue('7');
  await expect(page.getByRole('checkbox', { name: /RingID|^RI/ })).toBeChecked();
  await expect(button(page, 'Images')).toBeInViewport();
});

test('without its charts a run still shows its table, whose dialog names both thresholds', async ({
  page,
}) => {
  await page.route('**/chart-library-*.js', (route) => route.abort());
  await page.goto('#/lab');
  await run(page, {
    dataset: { max_samples: 1 },
    generation: { num_inference_steps: 2 },
    watermarks: ['GS'],
  });
  await page.getByRole('img', { name: /ROC/ }).scrollIntoViewIfNeeded();
  await expect(page.getByText('This chart could not be loaded').first()).toBeVisible();
  await results(page).getByRole('button', { name: /AUC/ }).first().click();
  await expect(page.getByRole('dialog')).toContainText(
    /The table's threshold is fitted.*the method's own verdict/s,
  );
});

test('a run is named, shared and compared as it ran, and a link asks for its folder', async ({
  page,
}) => {
  await page.goto('.');
  await openExperiment(page, {
    dataset: { max_samples: 1 },
    watermarks: ['DwtDctSvd'],
    attacks: {
      'JPEG 50': [{ name: 'JPEGCompression', quality: 50 }],
      Search: [{ name: 'JPEGCompression', quality: { from: 100, to: 1 } }],
    },
  });
  await button(page, 'My own').click();
  const choose = (name) =>
    page
      .getByRole('group', { name: 'Unmarked pictures' })
      .getByLabel('ZIP')
      .setInputFiles(photo(name));
  await choose('cat');
  await run(page);
  await button(page, 'Rename').click();
  await page.getByLabel('New name').fill('First try');
  await page.keyboard.press('Enter');
  await expect(page.getByRole('heading', { name: 'First try' })).toBeVisible();

  await button(page, 'Use these settings').click();
  await button(page, 'Settings of JPEG 50').click();
  const quality = page.getByLabel('quality', { exact: true });
  await quality.fill('90,30');
  await expect(quality).toHaveAccessibleDescription(/quality must be a whole number/);
  await expect(page.getByRole('alert')).toHaveText(/^\s*JPEG 90,30: quality must be/);
  await quality.fill('10');
  await button(page, 'Run evaluation').click();
  await expect(results(page)).toContainText('JPEG 10');
  await page.goBack();
  await expect(results(page)).toContainText('JPEG 50');
  const link = await sharedLink(page);

  await page.goto('#/runs');
  for (const index of [0, 1]) await page.getByRole('checkbox').nth(index).check();
  await button(page, 'Compare two').click();
  await expect(results(page, 'Breaking points').getByRole('row').last()).toHaveText(
    /Search.*\d.*\(.*\d.*\(/s,
  );

  await page.goto(link);
  await expect(button(page, 'Settings of JPEG 50')).toBeVisible();
  await expect(button(page, 'Run evaluation')).toBeDisabled();
  await choose('coffee');
  await expect(page.getByText("The chosen pictures are not the sender's")).toBeVisible();
  await button(page, 'Use them').click();
  await expect(page.getByText("These are the sender's pictures")).toBeVisible();
});

test('an unfinished run is imported and continued', async ({ page }) => {
  await page.goto('.');
  await openExperiment(page, {
    dataset: { max_samples: 2 },
    generation: { num_inference_steps: 2 },
    watermarks: ['GS'],
  });
  await run(page);
  const whole = await reportOf(page);
  await page.getByText('Export', { exact: true }).click();
  const zip = unzipSync(await downloaded(page, page.getByRole('button', { name: 'run.zip' })));
  const [heading, first] = String(Buffer.from(zip['samples.jsonl'])).split('\n');
  const cut = `${JSON.stringify({ ...JSON.parse(heading), recorded: 1 })}\n${first}\n`;
  await page.goto('#/runs');
  await page.getByLabel('Import a run').setInputFiles(asFile('samples.jsonl', cut));
  await button(page, 'Continue').click();
  await expect(results(page)).toBeVisible();
  expect((await reportOf(page)).results).toEqual(whole.results);
});

test('keys are checked, named and seen in other tabs, and one from Inspect goes to Detect', async ({
  page,
  context,
}) => {
  const other = await context.newPage();
  await other.goto('#/keys');
  await page.goto('#/keys');
  await page.getByLabel('Name', { exact: true }).fill('Thesis');
  await button(page, 'Make a secret key').dblclick();
  const listed = other.getByRole('list', { name: 'My keys' }).getByRole('listitem');
  await expect(listed).toHaveText([/Thesis/]);
  await page.getByText('Parameters of the new key').click();
  await page.getByLabel('hw_copy').fill('7');
  await button(page, 'Make a secret key').click();
  await expect(page.getByLabel('hw_copy')).toHaveAccessibleDescription(/7 does not divide/);
  await page
    .getByLabel('Import')
    .setInputFiles(
      [1, 2].map((wm_key) => asFile(`${wm_key}.json`, { algorithm_name: 'GS', wm_key })),
    );
  await expect(listed).toHaveCount(3);
  expect(await countStored(page, 'keys')).toBe(3);

  await page.getByRole('link', { name: 'Inspect' }).click();
  await page.getByText('Change the parameters').click();
  await page.getByLabel('w_channel').fill('1');
  await page.getByRole('link', { name: 'Detect' }).click();
  await expect(page.getByLabel('Watermark and key')).toHaveValue('known');
  await page.goBack();
  await expect(page.getByRole('status')).toHaveText(/^Detected/);
  const picture = await downloaded(page, button(page, 'Save the marked picture'));
  await button(page, 'Save this key and open Detect').click();
  await page.getByLabel('Choose files').setInputFiles(asFile('marked.png', picture));
  await expect(page.getByRole('list', { name: 'Verdicts' })).toContainText(/Detected/);
});

test('a lesson refuses a ruined picture, and its feedback goes when the answer changes', async ({
  page,
}) => {
  await page.setViewportSize({ width: 390, height: 664 });
  await page.goto('#/learn/photographs');
  await page.getByLabel('Attack', { exact: true }).selectOption('Mask');
  const slider = page.getByLabel('Strength of the attack');
  await slider.press('End');
  await expect(page.getByRole('status')).toHaveText(/^Not detected/);
  await expect(button(page, 'Check')).toBeInViewport();
  await button(page, 'Check').click();
  const feedback = page.getByText('The picture is ruined; find a gentler attack.');
  await expect(feedback).toBeVisible();
  await slider.press('Home');
  await expect(feedback).toBeHidden();
});

// The usual guard would fail this test for the error that it causes.
unguarded(
  'an unexpected error gives a report without the link, and the page goes on',
  async ({ page }) => {
    await page.goto(linkOf({ experiment: { version: 1, watermarks: ['GS'] } }));
    await page.getByLabel('Add an attack').press('ArrowDown');
    await page.keyboard.press('Escape');
    await expect(page.getByRole('button', { name: /^Remove / })).toHaveCount(0);
    await page.evaluate(() => reportError(new Error(`broken at ${location.href}`)));
    await expect(page.getByLabel('Error report')).toHaveValue(/^Tidemark \d.*broken at/s);
    await expect(page.getByLabel('Error report')).not.toHaveValue(/#\/share/);
    await expect(button(page, 'Run evaluation')).toBeEnabled();
  },
);
