import { preview } from 'vite';
import { launchFirefox } from '../../tools/firefox.js';
import { buildAll, median } from '../support.ts';
import type { TimingOptions } from './time-steps.ts';

/** The median seconds of a guided step in Firefox for each contender, on the software GPU unless TIDEMARK_TEST_GPU is set. */
export async function timeInFirefox(contenders: TimingOptions[]): Promise<number[]> {
  buildAll();
  const site = await preview({ mode: 'test', preview: { port: 0 } });
  const medians: number[] = [];
  try {
    for (const options of contenders) {
      const firefox = await launchFirefox();
      try {
        const page = await firefox.newPage();
        await page.goto(`${site.resolvedUrls?.local[0]}test/support/harness/index.html`);
        const call = `inWorker('timeSteps', ${JSON.stringify(options)})`;
        const seconds = (await page.evaluate(call)) as number[];
        console.error(`Seconds of each step: ${seconds.map((each) => each.toFixed(2)).join(', ')}`);
        medians.push(median(seconds));
      } finally {
        await firefox.close();
      }
    }
  } finally {
    await site.close();
  }
  return medians;
}
