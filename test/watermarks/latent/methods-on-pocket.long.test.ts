import { describe, expect, test } from 'vitest';
import { memoryStore } from '../../../src/evaluation/pipeline/stores.ts';
import {
  buildReport,
  parseExperiment,
  parseWatermark,
  planExperiment,
  renderOutput,
  runPlan,
  watermarks,
} from '../../../src/index.ts';
import { nodePlatform } from '../../../src/platform/node/index.ts';
import { withPublishedScore } from '../../../src/watermarks/scores.ts';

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

test('the published scores need no new picture or inversion', async () => {
  const specs = ['TR', 'RI', 'ROBIN', 'SEAL'].map((name) => parseWatermark(name));
  await run({ watermarks: specs });
  const done = await run({ watermarks: specs.map(withPublishedScore) });
  expect(done.work.denoiser_passes).toBe(0);
  const marked = done.records[0].scores.filter((row) => row.marked);
  expect(marked.map(({ detection }) => detection.score)).toEqual(
    marked.map(({ detection }) => detection.patch_accuracy ?? -detection.l1_distance),
  );
});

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
  await run({ ...changes, watermarks: [withPublishedScore(parseWatermark(own))] }, follow);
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
