import { execFile, execFileSync, spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { beforeAll, expect, test, vi } from 'vitest';
import { chooseParallelism } from '../../src/cli/workers/parallelism.ts';
import { parseExperiment } from '../../src/evaluation/experiment/experiment.ts';
import { readBundle } from '../../src/evaluation/runs/bundle.ts';
import { WHOLE } from '../../src/evaluation/runs/run.ts';
import { commandLine } from '../support/cli.ts';
import { temporaryFolder } from '../support/fixtures.ts';

const CLI = resolve('dist/package/cli/main.js');
const folder = temporaryFolder();
const write = (name, content) =>
  writeFileSync(
    join(folder, name),
    typeof content === 'string' ? content : JSON.stringify(content),
  );
const read = (name) => readFileSync(join(folder, name), 'utf8');
const { call, tidemark } = commandLine(folder, [CLI]);

beforeAll(() => execFileSync('npm run -s build:package', { shell: true }));

test('a picture is generated, attacked, measured and detected by its key alone', () => {
  tidemark('keygen', 'GS', '--out', 'key.json');
  expect(call('keygen', 'GS', '--out', 'key.json').stderr).toMatch(/exists/);
  for (const [watermark, out] of [
    ['key.json', 'marked.png'],
    ['none', 'plain.png'],
  ]) {
    tidemark(
      'generate',
      '--watermark',
      watermark,
      '--prompt',
      'a pine forest',
      '--seed',
      '3',
      '--out',
      out,
    );
  }
  tidemark('attack', '[{"name":"JPEGCompression","quality":60}]', 'marked.png', 'attacked.png');
  const { PSNR, SSIM } = tidemark('measure', 'PSNR,SSIM', 'attacked.png', 'marked.png');
  expect([PSNR > 25 && PSNR < 50, SSIM > 0.7 && SSIM < 1]).toEqual([true, true]);

  write('broken.png', 'not a picture');
  const { status, stdout } = call(
    'detect',
    '--watermark',
    'key.json',
    'marked.png',
    'broken.png',
    'attacked.png',
    'plain.png',
  );
  expect(status).toBe(2);
  expect(JSON.parse(stdout).map((row) => row.is_watermarked ?? row.error)).toEqual([
    true,
    expect.stringMatching(/^broken\.png: /),
    true,
    false,
  ]);
  expect(tidemark('detect', '--watermark', 'GS', 'marked.png')).toMatchObject([
    { file: 'marked.png', is_watermarked: false },
  ]);
});

test('run, merge and rates agree', () => {
  write('prompts.txt', 'a beach\na volcano\n');
  write('e.json', {
    version: 1,
    dataset: { file: 'prompts.txt' },
    generation: { num_inference_steps: 4 },
    watermarks: ['TR'],
  });
  const whole = tidemark('run', 'e.json', '--out', 'a');
  expect(JSON.parse(read('a/report.json'))).toEqual(whole);
  expect(whole.work).toMatchObject({ generations: 4, inversions: 4 });
  const scores = read('a/scores.csv');
  expect(scores).toMatch(/^watermark,attack,sample,marked,score,p_value,prompt/);
  const { notes, ...rates } = tidemark('rates', 'a/scores.csv', '--target-fpr', '0.01');
  expect(whole.results[0]).toMatchObject(rates);
  expect(notes).toEqual([expect.stringMatching(/"prompt".*were ignored/)]);

  expect(tidemark('run', 'e.json', '--out', 'a', '--shard', '0/2').work.generations).toBe(0);
  tidemark('run', 'e.json', '--out', 'b', '--shard', '1/2');
  tidemark('merge', 'b', 'a', '--out', 'c');
  expect(read('c/scores.csv')).toBe(scores);
  expect(tidemark('export', 'c', '--out', 'paper').files).toEqual(
    expect.arrayContaining(['paper/tables/detection.tex', 'paper/charts/roc-0-none.png']),
  );
  tidemark('export', 'c', '--out', 'c.zip');
  expect(readBundle(readFileSync(join(folder, 'c.zip'))).pictures.size).toBe(4);
});

const SPREAD = {
  version: 1,
  dataset: { max_samples: 4 },
  generation: { num_inference_steps: 2 },
  watermarks: ['GS'],
  attacks: { averaged: [{ name: 'AverageRemoval', num_images: 3 }] },
  metrics: ['PSNR'],
};

test('workers give the bytes of one process, and all their work is counted', () => {
  write('spread.json', SPREAD);
  const [one, three] = ['1', '3'].map((workers) =>
    tidemark('run', 'spread.json', '--out', `w${workers}`, '--workers', workers),
  );
  expect(read('w3/scores.csv')).toBe(read('w1/scores.csv'));
  expect(three.quality).toEqual(one.quality);
  expect(three.work.inversions).toBe(one.work.inversions);
  expect(three.environment.runtime).toMatch(/in each of 3 workers$/);
});

test('a killed worker ends the run with a message, and the run then continues', async () => {
  write('spread.json', SPREAD);
  tidemark('run', 'spread.json', '--out', 'w1', '--workers', '1');
  const words = ['run', 'spread.json', '--out', 'killed', '--workers', '2'];
  const run = promisify(execFile)('node', [CLI, ...words], { cwd: folder });
  const workerOf = () =>
    Number(spawnSync('pgrep', ['-P', String(run.child.pid)], { encoding: 'utf8' }).stdout);
  await vi.waitUntil(workerOf, { timeout: 60_000 });
  process.kill(workerOf(), 'SIGKILL');
  await expect(run).rejects.toMatchObject({
    code: 1,
    stdout: '',
    stderr: expect.stringMatching(/A worker stopped \(SIGKILL\).*fewer --workers\.\n$/),
  });
  tidemark(...words);
  expect(read('killed/scores.csv')).toBe(read('w1/scores.csv'));
});

test.each([
  [{}, {}, [8, 1]],
  [{ dataset: { max_samples: 2 } }, {}, [2, 4]],
  [{}, { threads: 2 }, [1, 2]],
  [{}, { device: 'cuda' }, [1, 8]],
  [{ model: 'google/ddpm-cifar10-32' }, {}, [4, 2]],
  [{ model: 'sd15' }, {}, [1, 8]],
  [{ model: 'sd15' }, { workers: 2 }, [2, 4]],
  [{ metrics: ['CLIPScore'] }, {}, [1, 8]],
  [{ attacks: { a: [{ name: 'DiffusionPurification', model: 'sd15' }] } }, {}, [1, 8]],
])('%j with %j gets [workers, threads] of %j on eight cores', (changes, asked, wanted) => {
  const experiment = parseExperiment({ version: 1, watermarks: ['GS'], ...changes });
  const { workers, threads } = chooseParallelism(experiment, WHOLE, asked, 8);
  expect([workers, threads]).toEqual(wanted);
});

test('a clip is generated, attacked, measured and detected', () => {
  tidemark(
    'generate',
    '--watermark',
    'VideoMark',
    '--prompt',
    'a beach',
    '--steps',
    '10',
    '--out',
    'clip.mp4',
  );
  expect(
    tidemark(
      'attack',
      '[{"name":"FrameSwap"},{"name":"MPEG4Compression","quality":100}]',
      'clip.mp4',
      'attacked.mp4',
    ).tools,
  ).toEqual(['mpeg4 (ffmpeg.wasm)']);
  expect(
    tidemark('measure', 'MotionSmoothness-Flow', 'attacked.mp4')['MotionSmoothness-Flow'],
  ).toBeGreaterThan(0.8);
  expect(
    tidemark('detect', '--watermark', 'VideoMark', '--steps', '10', 'attacked.mp4'),
  ).toMatchObject([{ is_watermarked: true, frame_scores: { length: 16 } }]);
});

test('npm run cli works from another folder', () => {
  write('s.csv', 'marked,score\n1,-3\n0,-1\n');
  const command = `npm --prefix "${resolve('.')}" run -s cli -- rates s.csv --threshold -2 --reverse`;
  expect(JSON.parse(execFileSync(command, { shell: true, cwd: folder }))).toMatchObject({
    tpr: 1,
    fpr: 0,
    threshold: -2,
  });
});

test.each([
  [['run', 'absent.json', '--out', 'x'], /absent\.json: there is no such file/],
  [['run', 'e.json', '--out', 'x', '--shard', '2/2'], /from 0 to N − 1/],
  [['generate', '--watermark', 'GSS', '--prompt', 'a', '--out', 'x.png'], /Did you mean "GS"/],
  [['attack', '[{"name":', 'a.png', 'b.png'], /chain: line 1, column 10: .*ends too early/],
  [['rates', 's.csv'], /either --target-fpr or --threshold/],
  [['detect'], /--watermark/],
  [['run', 'e.json', '--out', 'x', '--workers', '0'], /--workers/],
  [['run', 'e.json', '--out', 'x', '--device', 'dml'], /device dml is not available here.*Windows/],
  [['measure', 'FID', 'a.png'], /Give a folder/],
])('%j exits 2 with a reason and no stack', (words, message) => {
  write('e.json', SPREAD);
  const { status, stdout, stderr } = call(...words);
  expect([status, stdout]).toEqual([2, '']);
  expect(stderr).toMatch(message);
  expect(stderr).not.toMatch(/^\s+at /m);
});

test('an install gets one onnxruntime-node, since two cannot load in one process', () => {
  const needs = (folder) => JSON.parse(readFileSync(`${folder}/package.json`, 'utf8')).dependencies;
  expect(needs('.')['onnxruntime-node']).toBe(
    needs('node_modules/@huggingface/transformers')['onnxruntime-node'],
  );
});
