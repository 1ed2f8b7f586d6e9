import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { closePlugins, loadPlugins } from '../../src/cli/plugins.ts';
import { buildReport } from '../../src/evaluation/report/report.ts';
import { temporaryFolder } from '../support/fixtures.ts';
import { writeFiles } from '../support/plugins.ts';
import { testPython } from '../support/python.ts';
import { runFields, scoresOf } from '../support/runs.ts';

const folder = temporaryFolder();
const PLUGIN = `
import numpy as np

class InTurn:
    """Each frame has its own share of the message."""
    name = "InTurn"
    message_length = 32

    def encode(self, image, bits):
        raise NotImplementedError

    def decode(self, image):
        raise NotImplementedError

    def places(self, frames):
        return np.arange(32) % len(frames), 0, np.arange(32) // len(frames), 1

    def encode_clip(self, frames, bits):
        frames[self.places(frames)] = 255 * bits
        return frames

    def decode_clip(self, frames):
        return {"logits": frames[self.places(frames)] - 127.5, "shape": frames.shape}

WATERMARKS = [InTurn()]
`;

beforeAll(async () => {
  vi.stubEnv('PYTHON', testPython());
  await loadPlugins({ plugin: [writeFiles(folder, { 'in_turn.py': PLUGIN })] });
});
afterAll(async () => {
  await closePlugins();
  vi.unstubAllEnvs();
});

test('a Python plugin marks and reads generated clips whole', async () => {
  const run = await runFields({
    model: 'pocket-video',
    generation: { num_inference_steps: 2 },
    dataset: { max_samples: 1 },
    watermarks: ['InTurn'],
  });
  const [marked, unmarked] = [true, false].map(
    (side) => scoresOf(run).find((row) => row.marked === side).detection,
  );
  const { num_frames, height, width } = run.experiment.generation;
  expect(marked).toMatchObject({ bit_acc: 1, shape: [num_frames, height, width, 3] });
  expect(marked.log10_p).toBeCloseTo(-32 * Math.log10(2), 9);
  expect(unmarked.is_watermarked).toBe(false);
  expect(buildReport(run).notes.join()).toContain('InTurn took each clip whole');
});
