// What the Python bridge adds to a call: a 512×512 picture goes to a plugin that returns it as it is.

import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { applyChain, parseChain } from '../../src/attacks/chain.ts';
import { closePlugins, loadPlugins } from '../../src/cli/plugins.ts';
import { range } from '../../src/core/math/numbers.ts';
import { blankImage } from '../../src/core/media/image.ts';
import { arrayKernels } from '../../src/core/pixels/kernels.ts';
import { mapSeries } from '../../src/core/queue.ts';
import { inFolder, median, secondsOf } from '../support.ts';

const CALLS = 500;
const PLUGIN = `
import time

class Echo:
    name = "Echo"

    def apply(self, image, seed):
        return image

class Clock:
    name = "Clock"

    def embed(self, image, seed):
        return image

    def detect(self, image):
        return time.process_time()

ATTACKS = [Echo()]
WATERMARKS = [Clock()]
`;

await inFolder(async (folder) => {
  const file = join(folder, 'echo.py');
  writeFileSync(file, PLUGIN);
  const start = await secondsOf(() => loadPlugins({ plugin: [file] }));
  const chain = parseChain([{ name: 'Echo' }]);
  const image = blankImage(512, 512);
  const [plugin] = await loadPlugins({});
  const clock = { list: 'WATERMARKS', name: 'Clock', function: 'detect', settings: {} } as const;
  async function cpuSeconds(): Promise<number> {
    const python = Number(await plugin.call({ ...clock, arguments: [blankImage(1, 1)] }));
    const { user, system } = process.cpuUsage();
    return python + (user + system) / 1e6;
  }
  const before = await cpuSeconds();
  const times = await mapSeries(range(CALLS), (sample) =>
    secondsOf(() => applyChain(image, chain, { seed: 0, sample }, { kernels: arrayKernels })),
  );
  const cpu = (await cpuSeconds()) - before;
  await closePlugins();
  const milliseconds = (seconds: number): number => Number((1000 * seconds).toFixed(2));
  console.log({
    start_ms: milliseconds(start),
    cpu_ms: milliseconds(cpu / CALLS),
    median_ms: milliseconds(median(times)),
    percentile_95_ms: milliseconds(times.toSorted((a, b) => a - b)[0.95 * CALLS]),
  });
});
