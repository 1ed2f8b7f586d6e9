import { beforeAll, expect, test } from 'vitest';
import { parseChain } from '../../src/attacks/chain.ts';
import { mapSeries } from '../../src/core/queue.ts';
import { openPipeline } from '../../src/evaluation/pipeline/pipeline.ts';
import { memoryStore, metrics, parseExperiment, planExperiment } from '../../src/index.ts';
import { nodePlatform } from '../../src/platform/node/index.ts';

const platform = nodePlatform();
let plan, source, attacks, sample, picture;
beforeAll(async () => {
  plan = await planExperiment(parseExperiment({ version: 1, watermarks: ['GS'] }), platform);
  ({ source, attacks } = await openPipeline(plan, platform, memoryStore()));
  sample = source.sample(0);
  picture = await sample.unmarked();
});
const attacked = (step) => attacks.attack(picture, { chain: parseChain([step]) }, sample).media();

test.each(['DiffusionPurification', 'Rinsing'])(
  'each step up in the strength of %s changes the picture more',
  async (name) => {
    const coded = await attacked({ name: 'AutoencoderRoundTrip' });
    const likeness = await mapSeries([0.01, 0.03, 0.06, 0.1, 0.3], async (purification_strength) =>
      metrics.get('PSNR').measure(await attacked({ name, purification_strength }), coded),
    );
    for (let i = 1; i < likeness.length; i++)
      expect(likeness[i]).toBeLessThan(likeness[i - 1] - 0.3);
  },
);
