import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { appendFileSync, existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { parseExperiment } from '../../src/evaluation/experiment/experiment.ts';
import { paperFiles } from '../../src/evaluation/report/paper.ts';
import { readBundle } from '../../src/evaluation/runs/bundle.ts';
import { parseWatermark } from '../../src/watermarks/spec.ts';
import { commandLine, commandLineInProcess, FROM_SOURCE } from '../support/cli.ts';
import { temporaryFolder } from '../support/fixtures.ts';
import { isRunning, writeFiles, writePictures } from '../support/plugins.ts';
import { testPython } from '../support/python.ts';

const folder = temporaryFolder();
const { call, tidemark } = commandLineInProcess(folder);
beforeAll(() => {
  vi.stubEnv('PYTHON', testPython());
});
afterAll(() => vi.unstubAllEnvs());
const read = (name) => readFileSync(join(folder, name), 'utf8');

/** The plugins that were called since the last time, with the count of their calls. */
function takeCalls() {
  const calls = {};
  for (const name of read('calls.log').split('\n').filter(Boolean))
    calls[name] = (calls[name] ?? 0) + 1;
  writeFiles(folder, { 'calls.log': '' });
  return calls;
}

const PLUGINS = ['--plugin', 'mark.py', '--plugin', 'attack.ts'];
beforeAll(async () => {
  await writePictures(join(folder, 'pictures'), 4);
  writeFiles(folder, {
    'calls.log': '',
    'method.py': readFileSync('plugins/starters/pixel.py', 'utf8'),
    'mark.py': `
import os
from method import MyPixelMark
print("a plugin may print")
class Mark(MyPixelMark):
    name = "Mark"
    def detect(self, image, key: int = 1):
        if image.shape[1] == 98 and os.path.exists("broken"):
            raise ValueError("too wide")
        with open("calls.log", "a") as log:
            log.write("detect\\n")
        return super().detect(image, key)
WATERMARKS = [Mark()]`,
    'attack.ts': `
import { appendFileSync } from 'node:fs';
console.log('so may this one');
export const ATTACKS = [{ name: 'Dim', parameters: { by: 1 }, apply(image, seed: number, { by }) {
  appendFileSync('calls.log', 'apply\\n');
  return { ...image, data: image.data.map((value, i) => value - by * ((seed + i) % 3)) };
} }];`,
    'experiment.json': {
      version: 1,
      pictures: { unmarked: 'pictures' },
      watermarks: [{ algorithm_name: 'Mark', key: 987654321, strength: 20 }],
      attacks: { Dim: [{ name: 'Dim', by: [1, 9] }, { name: 'JPEGCompression' }] },
    },
  });
});

let whole;

test('an exception names its sample, and the run then goes on from its finished work', async () => {
  writeFiles(folder, { broken: '' });
  const words = ['run', 'experiment.json', ...PLUGINS, '--out', 'whole', '--workers', '1'];
  const { status, stdout, stderr } = await call(...words);
  expect([status, stdout]).toEqual([2, '']);
  expect(stderr).toMatch(/sample 2 \("2.png"\): Mark.detect in mark.py.*line 9.*too wide/s);
  // Four of the detections look for state.
  expect(takeCalls()).toMatchObject({ detect: 16, apply: 8 });
  rmSync(join(folder, 'broken'));
  whole = await tidemark(...words);
  expect(takeCalls()).toEqual({ detect: 12, apply: 8 });
  expect(whole.results.map(({ attack, auc }) => [attack, auc])).toEqual([
    ['none', 1],
    ['Dim[by=1]', 1],
    ['Dim[by=9]', 1],
  ]);
});

test('the report names each plugin and its hash, and holds no key', async () => {
  const sha256 = createHash('sha256').update(read('mark.py')).digest('hex');
  expect(whole.experiment.plugins).toMatchObject([
    { file: 'mark.py', sha256 },
    { file: 'attack.ts' },
  ]);
  expect(whole.methods).toContain(`mark.py, SHA-256 ${sha256.slice(0, 16)}`);
  expect(read('whole/report.html')).toContain(`mark.py, with SHA-256 ${sha256}. It uses method.py`);
  for (const name of ['report.json', 'report.html', 'scores.csv', 'samples.jsonl'])
    expect(read(`whole/${name}`)).not.toContain('987654321');
});

test('shards and workers give the same scores, and are merged and exported with no plugin', async () => {
  const run = ['run', 'experiment.json', ...PLUGINS];
  await tidemark(...run, '--shard', '0/2', '--workers', '1', '--out', 'shard0');
  // In a process of its own, this also shows that what a plugin prints stays out of the JSON.
  commandLine(folder).tidemark(...run, '--shard', '1/2', '--workers', '2', '--out', 'shard1');
  takeCalls();
  expect((await tidemark('merge', 'shard0', 'shard1', '--out', 'merged')).results).toEqual(
    whole.results,
  );
  expect(read('merged/scores.csv')).toBe(read('whole/scores.csv'));
  await tidemark('export', 'merged', '--out', 'run.zip');
  const files = paperFiles(readBundle(readFileSync(join(folder, 'run.zip'))).run);
  expect(files['tables/detection.tex']).toMatch(/Mark & .*Dim/);
  expect(takeCalls()).toEqual({});
});

test("an edit makes that plugin's results stale, and no others", async () => {
  appendFileSync(join(folder, 'attack.ts'), '// An edit.\n');
  await tidemark('run', 'experiment.json', ...PLUGINS, '--out', 'whole', '--workers', '1');
  // The 8 clean detections are kept.
  expect(takeCalls()).toEqual({ apply: 16, detect: 16 });
});

test('a key file works with its plugin, and data that needs one says which', async () => {
  await tidemark('keygen', 'Mark', '--plugin', 'mark.py', '--out', 'key.json');
  const key = JSON.parse(read('key.json'));
  expect(key.key).not.toBe(1);
  const withKey = ['--plugin', 'mark.py', '--watermark', 'key.json'];
  const marked = await tidemark('embed', ...withKey, 'pictures/0.png', 'marked.png');
  const verdicts = await tidemark('detect', ...withKey, 'marked.png', 'pictures/0.png');
  expect(verdicts[0].score).toBe(marked.score);
  expect(verdicts[0].score).toBeGreaterThan(verdicts[1].score + 3);
  expect(() => parseWatermark(key)).toThrow('needs the plugin "mark.py"');
  expect(() => parseExperiment(whole.experiment)).toThrow('needs the plugin "mark.py"');
});

test('an experiment that names a plugin does not run it', async () => {
  writeFiles(folder, {
    'named.py': 'open("ran", "w")',
    'named.json': { version: 1, plugins: ['./named.py'], watermarks: ['GS'] },
  });
  const { status, stderr } = await call('run', 'named.json', '--out', 'named');
  expect([status, existsSync(join(folder, 'ran'))]).toEqual([2, false]);
  expect(stderr).toMatch(/needs the plugin ".\/named.py".*--plugin/);
});

test('no process outlives a command that is killed, even one that is deep in native code', async () => {
  writeFiles(folder, {
    'pids/.keep': '',
    'stuck.py': `
import os, subprocess
for pid in (subprocess.Popen(["sleep", "60"]).pid, os.getpid()):
    open(f"pids/{pid}", "w").close()
sum(range(10**10))`,
  });
  const command = spawn('node', [...FROM_SOURCE, 'check-plugin', 'stuck.py'], { cwd: folder });
  const pids = () => readdirSync(join(folder, 'pids')).map(Number).filter(Boolean);
  await expect.poll(() => pids().filter(isRunning), { timeout: 60_000 }).toHaveLength(2);
  command.kill('SIGKILL');
  await expect.poll(() => pids().some(isRunning), { timeout: 10_000 }).toBe(false);
});
