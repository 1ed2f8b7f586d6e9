// Time and peak memory at 100 and at 1,000 samples. One step each way, since memory does not depend on steps.

import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { toJson } from '../../src/core/formats/text.ts';
import {
  buildAll,
  CLI,
  inFolder,
  inLab,
  output,
  peakMemory,
  runInPage,
  secondsOf,
} from '../support.ts';

buildAll();
const rows = [];
for (const samples of [100, 1000]) {
  const job = {
    version: 1,
    watermarks: ['GS'],
    dataset: { max_samples: samples },
    generation: { num_inference_steps: 1 },
  };
  let seconds = 0;
  const node_mb = await inFolder((folder) => {
    writeFileSync(join(folder, 'job.json'), JSON.stringify(job));
    return peakMemory(
      'dist/package/cli/',
      async () =>
        (seconds = await secondsOf(() =>
          output('node', [CLI, 'run', join(folder, 'job.json'), '--out', folder]),
        )),
    );
  });
  const node_s = seconds;
  const browser_mb = await inLab((page, profile) =>
    peakMemory(profile, async () => (seconds = await runInPage(page, job))),
  );
  rows.push({ samples, node_s, node_mb, browser_s: seconds, browser_mb });
}
process.stdout.write(toJson(rows));
