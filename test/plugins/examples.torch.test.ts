// The examples that need PyTorch, against the real packages.

import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { readShard } from '../../src/evaluation/runs/run-file.ts';
import { commandLine } from '../support/cli.ts';
import { temporaryFolder } from '../support/fixtures.ts';
import { writeFiles } from '../support/plugins.ts';

const folder = temporaryFolder();
const { tidemark } = commandLine(folder);
const example = (name) => ['--plugin', resolve('plugins/examples', name)];

test("invisible-watermark's scores are those of the built-in methods", () => {
  const twins = {
    DwtDct: 'invisible-dwtDct',
    DwtDctSvd: 'invisible-dwtDctSvd',
    RivaGAN: 'invisible-rivaGan',
  };
  const file = writeFiles(folder, {
    'invisible.json': {
      version: 1,
      pictures: { unmarked: 'builtin:photographs' },
      dataset: { max_samples: 1 },
      detection: { protocol: 'published' },
      watermarks: Object.entries(twins).flat(),
      attacks: { JPEG: [{ name: 'JPEGCompression', quality: 75 }] },
    },
  });
  tidemark('run', file, ...example('invisible.py'), '--out', 'invisible');
  const { records } = readShard(readFileSync(join(folder, 'invisible/samples.jsonl'), 'utf8'));
  const rows = records.flatMap(({ scores }) => scores);
  const found = (label) =>
    rows
      .filter(({ watermark }) => watermark === label)
      .map(({ detection }) => [detection.score, detection.bits]);
  for (const [builtIn, wrapped] of Object.entries(twins)) {
    expect(found(wrapped)).toHaveLength(4);
    expect(found(wrapped)).toEqual(found(builtIn));
  }
});

test("MarkDiffusion's Tree-Ring runs on its own generator, and the built-in detector finds its mark", () => {
  const plugin = example('markdiffusion_tree_ring.py');
  const file = writeFiles(folder, {
    'tree-ring.json': {
      version: 1,
      dataset: { max_samples: 4 },
      watermarks: ['MarkDiffusion-TR'],
      attacks: { JPEG: [{ name: 'JPEGCompression', quality: 75 }] },
    },
  });
  const report = tidemark('run', file, ...plugin, '--out', 'tree-ring');
  expect(report.results).toMatchObject([{ n_marked: 4 }, { n_marked: 4 }]);
  // On the pocket model, the L1 distance has an AUC of about 0.9 in Tidemark's own Tree-Ring too.
  for (const { auc } of report.results) expect(auc).toBeGreaterThan(0.85);
  expect(report.work.denoiser_passes).toBe(0);
  expect(report.experiment.plugins[0].packages.markdiffusion).toBe('1.0.2');
  expect(Object.keys(report.experiment.plugins[0].files)).toEqual(
    expect.arrayContaining([
      'tree-ring.json',
      '../../models/training/twin.py',
      '../../models/pocket/unet/model.onnx',
    ]),
  );
  tidemark(
    'generate',
    ...plugin,
    '--watermark',
    'MarkDiffusion-TR',
    '--prompt',
    'autumn leaves',
    '--out',
    'a.png',
  );
  const [{ p_value }] = tidemark(
    'detect',
    '--watermark',
    resolve('plugins/examples/tree-ring.json'),
    'a.png',
  );
  expect(p_value).toBeLessThan(1e-4);
});
