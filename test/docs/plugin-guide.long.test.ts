import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { commandLineInProcess } from '../support/cli.ts';
import { temporaryFolder } from '../support/fixtures.ts';
import { testPython } from '../support/python.ts';

const folder = temporaryFolder();
const { call } = commandLineInProcess(folder, { isTTY: true });
beforeAll(() => {
  vi.stubEnv('PYTHON', testPython());
});
afterAll(() => vi.unstubAllEnvs());

/** `npm run test:guides` sets this. Otherwise fewer samples are taken, and only the words are compared. */
const WHOLE = import.meta.env.MODE === 'whole';
const ADDED = { run: ['--workers', '1'], 'check-plugin': WHOLE ? [] : ['--samples', '10'] };
const compared = (text) => (WHOLE ? text : text.match(/[A-Za-z]+/g).join(' '));

function takeSamples(name, count) {
  const file = join(folder, name);
  writeFileSync(file, readFileSync(file, 'utf8').replace(/(?<="max_samples": )\d+/, count));
}

async function follow(page, samples) {
  const text = readFileSync(page, 'utf8');
  for (const [, name, content] of text.matchAll(/as `([\w.-]+)`:\n\n```json\n(.*?)```/gs))
    writeFileSync(join(folder, name), content);
  const blocks = text.match(/(?<=^```console\n).*?(?=^```)/gms);
  const sessions = blocks.join('').split(/^\$ /m).slice(1);
  expect(sessions).toHaveLength(3);
  for (const session of sessions) {
    const [command, ...shown] = session.trim().split('\n');
    const [, ...words] = command.split(' ');
    if (words[0] === 'run' && !WHOLE) takeSamples(words[1], samples);
    const { status, stdout, stderr } = await call(...words, ...(ADDED[words[0]] ?? []));
    expect(status, stderr).toBe(0);
    if (shown[0] !== '…') expect(compared(stdout.trim()), command).toBe(compared(shown.join('\n')));
  }
}

test('the guide to plugins goes from an empty folder to the table that it shows', async () => {
  await follow('docs/own-method.md', 1);
});

test('the guide to a paper goes from an empty folder to a page that compiles', async () => {
  for (const name of readdirSync(folder)) rmSync(join(folder, name), { recursive: true });
  await follow('docs/writing-a-paper.md', 1);
  const { tradeoffs } = JSON.parse(readFileSync(join(folder, 'results/report.json'), 'utf8'));
  expect(tradeoffs.map(({ psnr }) => Math.round(psnr))).toEqual([38, 44, 50]);
  const log = execFileSync('pdflatex', ['-interaction=nonstopmode', '-halt-on-error', 'results'], {
    cwd: join(folder, 'paper'),
    encoding: 'utf8',
  });
  expect(log).toContain('Output written on results.pdf');
  expect(log).not.toMatch(/Overfull|too large/);
});
