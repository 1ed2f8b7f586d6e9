import { describe, expect, test } from 'vitest';
import { memoryStore } from '../../src/evaluation/stores.ts';
import {
  buildReport,
  parseExperiment,
  planExperiment,
  renderOutput,
  runPlan,
  watermarks,
} from '../../src/index.ts';
import { nodePlatform } from '../../src/platform/node/index.ts';

const [platform, store] = [nodePlatform(), memoryStore()];

async function run(changes, onProgress) {
  const experiment = parseExperiment({ version: 1, dataset: { max_samples: 2 }, ...changes });
  return runPlan(await planExperiment(experiment, platform, { cache: store }), platform, {
    store,
    onProgress,
  });
}

describe.each(watermarks.all().filter(({ media }) => media !== 'video'))(
  '$name, with its defaults',
  ({ name }) => {
    test('is found in its pictures and in no others', async () => {
      const [result] = buildReport(await run({ watermarks: [name] })).results;
      expect([
        result.auc,
        result.mean_marked.is_watermarked,
        result.mean_unmarked.is_watermarked,
      ]).toEqual([1, 1, 0]);
      expect(result.p_value_kind).toBe(name === 'ROBIN' ? 'calibrated' : 'analytic');
      expect(Boolean(result.substitute)).toBe(['ROBIN', 'GM', 'SEAL'].includes(name));
      expect(result.identification?.accuracy).toBe(
        ['RI', 'WIND', 'GM', 'PRC'].includes(name) ? 1 : undefined,
      );
    });
  },
);

test('every output names the substitute', async () => {
  const done = await run({ watermarks: ['SEAL'] });
  for (const name of ['scores.csv', 'report.json', 'report.html']) {
    expect(await renderOutput(name, done, store, platform)).toContain('the pocket scene embedder');
  }
});

test('a ROBIN key of your own is fitted once, with progress', async () => {
  const own = {
    algorithm_name: 'ROBIN',
    w_seed: 5,
    optimisation_steps: 4,
    calibration_pictures: 8,
  };
  const changes = { watermarks: [own], generation: { num_inference_steps: 10 } };
  const shares = [];
  const follow = ({ task, share }) => task && shares.push(share);
  expect(buildReport(await run(changes, follow)).results).toMatchObject([
    { auc: 1, p_value_kind: 'calibrated' },
  ]);
  expect([shares[0], shares.splice(0).at(-1)]).toEqual([0, 1]);
  expect((await run(changes, follow)).work.denoiser_passes).toBe(0);
  expect(shares).toEqual([]);
});

test('a calibration is not used with other settings', async () => {
  const [result] = buildReport(
    await run({ watermarks: ['ROBIN'], generation: { num_inference_steps: 6, guidance_scale: 1 } }),
  ).results;
  expect(result).toMatchObject({
    p_value_kind: 'analytic',
    substitute: expect.stringContaining('no calibration'),
  });
});
