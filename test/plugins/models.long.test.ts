import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { commandLine } from '../support/cli.ts';
import { temporaryFolder } from '../support/fixtures.ts';
import { writeFiles } from '../support/plugins.ts';
import { testPython } from '../support/python.ts';

const folder = temporaryFolder();
const { call, tidemark } = commandLine(folder);
const read = (path) => readFileSync(join(folder, path), 'utf8');

const PLUGIN = `${readFileSync(resolve('plugins/starters/model.py'), 'utf8')}
def log(event):
    with open("calls.log", "a") as file:
        print(event, file=file)

log("loaded")

class Shared(MyModel):
    name = "Shared"

    @property
    def weights_hash(self):
        log("opened")
        return "one"

class Unused(MyModel):
    name = "Unused"

    @property
    def noise_shape(self):
        raise RuntimeError("its weights were loaded")

class Clips:
    name = "Clips"
    noise_shape = (3, 4, 32, 32)

    def generate(self, noise, prompt):
        return list(np.clip(128 + 32 * noise, 0, 255).astype(np.uint8).transpose(1, 2, 3, 0))

    def invert(self, frames):
        return (frames.transpose(3, 0, 1, 2) - 127.5) / 32

MODELS = [Shared(), Unused(), Clips()]
`;

beforeAll(() => {
  vi.stubEnv('PYTHON', testPython());
  writeFiles(folder, {
    'models.py': PLUGIN,
    'shared.json': {
      version: 1,
      model: 'Shared',
      dataset: { max_samples: 6 },
      watermarks: ['GS'],
    },
  });
});
afterAll(() => vi.unstubAllEnvs());

test('three workers share one process of a model, and give the scores of one', () => {
  const run = (workers) =>
    tidemark('run', 'shared.json', '--plugin', 'models.py', '--workers', workers, '--out', workers);
  expect(run('3').results).toMatchObject([{ auc: 1, n_marked: 6 }]);
  expect(read('calls.log').trim().split('\n')).toEqual(['loaded', 'opened', 'opened', 'opened']);
  run('1');
  expect(read('3/scores.csv')).toBe(read('1/scores.csv'));
});

test('a clip goes from a Python model into a file, and back', () => {
  const options = ['--plugin', 'models.py', '--model', 'Clips', '--watermark', 'VideoShield'];
  const made = tidemark('generate', ...options, '--prompt', 'waves', '--out', 'clip.gif');
  expect(made).toMatchObject({ model: 'Clips', num_frames: 4, width: 32 });
  expect(tidemark('detect', ...options, 'clip.gif')).toMatchObject([
    { is_watermarked: true, frame_positions: [0, 1, 2, 3] },
  ]);
});

test('a model whose plugin was left out gets a hint', () => {
  expect(call('run', 'shared.json', '--out', 'none').stderr).toContain(
    'add --plugin with its file',
  );
});

test('an error while a model loads names the model, and shows its line', () => {
  const { status, stdout } = call('check', '--plugin', 'models.py', '--model', 'Unused');
  expect(status).toBe(1);
  expect(stdout).toMatch(/Unused in models.py raised an exception.*its weights were loaded/s);
});
