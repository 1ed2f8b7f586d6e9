// Three jobs that are heavy on one core, each in a process of its own. Usage: npx tsx bench/speed/slow-spots.ts

import { range } from '../../src/core/math/numbers.ts';
import { Random } from '../../src/core/random/random.ts';
import { kernelDistance } from '../../src/metrics/distributions.ts';
import { lpips } from '../../src/metrics/lpips.ts';
import { HelperNetworks } from '../../src/networks/helpers/helper-networks.ts';
import { nodePlatform } from '../../src/platform/node/index.ts';
import { makeCode } from '../../src/watermarks/latent/prc/code.ts';
import { freshSeeds } from '../../src/watermarks/latent/prc/signs.ts';
import { output } from '../support.ts';

const random = new Random(1);

/** Each prepares its input, and returns the work to be timed. */
const JOBS: Record<string, () => () => unknown> = {
  kid() {
    const [a, b] = range(2).map(() => range(1000).map(() => random.normals(2048)));
    return () => kernelDistance(a, b);
  },
  prc() {
    const size = { length: 4 * 64 * 64, messageLength: 512, weight: 3, fpr: 1e-9 };
    return () =>
      makeCode(
        size,
        freshSeeds(() => random.integer(0, 1e6)),
      );
  },
  lpips() {
    const [a, b] = [7, 11].map((step) => ({
      width: 4096,
      height: 4096,
      data: new Uint8Array(3 * 4096 * 4096).map((_, i) => i * step + (i >> 12)),
    }));
    return () => lpips.measure(a, b, new HelperNetworks(nodePlatform({ threads: 1 })));
  },
};

const [, , job] = process.argv;
if (job) {
  const work = JOBS[job]();
  const start = process.cpuUsage();
  await work();
  const { user, system } = process.cpuUsage(start);
  const peak_mb = Math.round(process.resourceUsage().maxRSS / 1024);
  console.log(JSON.stringify({ job, cpu_seconds: (user + system) / 1e6, peak_mb }));
} else {
  for (const name of Object.keys(JOBS))
    process.stdout.write(
      await output(process.execPath, [...process.execArgv, import.meta.filename, name]),
    );
}
