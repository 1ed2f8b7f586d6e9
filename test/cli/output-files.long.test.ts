import { spawnSync } from 'node:child_process';
import {
  existsSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { unzipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { range } from '../../src/core/math/numbers.ts';
import { replaceFiles } from '../../src/platform/node/replace-files.ts';
import { commandLineInProcess, FROM_SOURCE } from '../support/cli.ts';
import { temporaryFolder } from '../support/fixtures.ts';

const folder = temporaryFolder();
const read = (...path) => readFileSync(join(folder, ...path), 'utf8');

describe('replacing files', () => {
  test('writers that share a folder never mix, and none loses its files', async () => {
    const out = join(folder, 'shared');
    await Promise.all(range(6).map((i) => replaceFiles(out, { a: `${i}`, 'deep/b': `${i}` })));
    const places = ['.', ...readdirSync(join(out, '.replaced')).map((name) => `.replaced/${name}`)];
    const found = places.map(
      (place) => read('shared', place, 'a') + read('shared', place, 'deep/b'),
    );
    expect(found.sort()).toEqual(['00', '11', '22', '33', '44', '55']);
  });

  test('a failure leaves the folder as it was, and equal files leave no copy', async () => {
    const out = join(folder, 'whole');
    async function* failing() {
      yield Uint8Array.of(1);
      throw Object.assign(new Error(), { code: 'ENOSPC' });
    }
    await replaceFiles(out, { a: 'old' });
    await expect(replaceFiles(out, { a: 'new', b: failing() })).rejects.toThrow(/disk is full/);
    expect(await replaceFiles(out, { a: 'old' })).toBeUndefined();
    expect(readdirSync(out)).toEqual(['a']);
  });
});

describe('commands', () => {
  const { call } = commandLineInProcess(folder);
  const LABEL = 'Flip\u000b\u0007';
  function run(attacks, out = 'out') {
    const pictures = { dataset: { max_samples: 2 }, generation: { num_inference_steps: 2 } };
    writeFileSync(
      join(folder, 'a.json'),
      JSON.stringify({ version: 1, watermarks: ['GS'], ...pictures, attacks }),
    );
    return call('run', 'a.json', '--out', out, '--workers', '1');
  }

  test("a run keeps the user's file and an earlier run, and reuses its stages", async () => {
    mkdirSync(join(folder, 'out'));
    writeFileSync(join(folder, 'out/scores.csv'), 'mine');
    const first = await run({});
    expect(read(/earlier scores.csv is now (\S+)\.\n/.exec(first.stderr)[1])).toBe('mine');
    const scores = read('out/scores.csv');
    const second = await run({ [LABEL]: [{ name: 'Flip' }] });
    expect(read(/are now in (\S+)\.\n/.exec(second.stderr)[1], 'scores.csv')).toBe(scores);
    expect(JSON.parse(second.stdout).work.generations).toBe(0);
  });

  test('an export shows control characters, and keeps what it replaces', async () => {
    mkdirSync(join(folder, 'paper'));
    writeFileSync(join(folder, 'paper/methods.txt'), 'mine');
    const { stdout, stderr } = await call('export', 'out', '--out', 'paper');
    expect(read(/is now (\S+)\.\n/.exec(stderr)[1])).toBe('mine');
    const texts = JSON.parse(stdout).files.filter((file) => /\.(svg|tex|md|txt)$/.test(file));
    const all = texts.map((file) => read(file)).join('');
    expect(all).toContain('Flip␋␇');
    expect(all).toContain('Flip(U+000B)(U+0007)');
    expect(all).not.toMatch(/(?![\n\t])\p{Cc}/u);
  });

  test('a ZIP file says which pictures it lacks', async () => {
    rmSync(join(folder, 'out/stages'), { recursive: true });
    expect((await call('export', 'out', '--out', 'x.zip')).stderr).toMatch(
      /lacks \d+ of the run's/,
    );
    expect(Object.keys(unzipSync(readFileSync(join(folder, 'x.zip'))))).toContain('missing.txt');
  });

  test('a folder that cannot be written is named before any work', async () => {
    const { status, stderr } = await run({}, 'a.json/out');
    expect([status, stderr]).toEqual([
      2,
      expect.stringMatching(/^tidemark: a.json.out: .*is a file/),
    ]);
  });

  test.runIf(existsSync('/dev/full'))('a full standard output is a failure', () => {
    const words = [...FROM_SOURCE, 'rates', 'out/scores.csv', '--threshold', '5'];
    const stdio = ['ignore', openSync('/dev/full', 'w'), 'pipe'];
    const { status, stderr } = spawnSync('node', words, { cwd: folder, stdio, encoding: 'utf8' });
    expect([status, stderr]).toEqual([2, expect.stringMatching(/disk is full/)]);
  });
});
