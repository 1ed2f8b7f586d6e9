import { readFileSync, writeFileSync } from 'node:fs';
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

/** `npm run test:torch` sets this. Otherwise fewer samples are taken, and only the words are compared. */
const WHOLE = Boolean(process.env.WHOLE_GUIDE);
const ADDED = { run: ['--workers', '1'], 'check-plugin': WHOLE ? [] : ['--samples', '10'] };
const compared = (text) => (WHOLE ? text : text.match(/[A-Za-z]+/g).join(' '));

function takeOneSample() {
  const file = join(folder, 'mine-experiment.json');
  writeFileSync(file, readFileSync(file, 'utf8').replace(/(?<="max_samples": )\d+/, '1'));
}

test('the guide goes from an empty folder to the LaTeX table that it shows', async () => {
  const blocks = readFileSync('docs/own-method.md', 'utf8').match(
    /(?<=^```console\n).*?(?=^```)/gms,
  );
  const sessions = blocks.join('').split(/^\$ /m).slice(1);
  expect(sessions.at(-1)).toContain('\\begin{tabular}');
  for (const session of sessions) {
    const [command, ...shown] = session.trim().split('\n');
    const [program, ...words] = command.split(' ');
    if (words[0] === 'run' && !WHOLE) takeOneSample();
    const { status, stdout, stderr } =
      program === 'cat'
        ? { status: 0, stdout: readFileSync(join(folder, words[0]), 'utf8') }
        : await call(...words, ...(ADDED[words[0]] ?? []));
    expect(status, stderr).toBe(0);
    if (shown[0] !== '…') expect(compared(stdout.trim()), command).toBe(compared(shown.join('\n')));
  }
});
