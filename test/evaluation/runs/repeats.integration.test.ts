import { expect, test } from 'vitest';
import { parseExperiment } from '../../../src/evaluation/experiment/experiment.ts';
import { planExperiment } from '../../../src/evaluation/experiment/planner.ts';
import { memoryStore } from '../../../src/evaluation/pipeline/stores.ts';
import { buildReport } from '../../../src/evaluation/report/report.ts';
import { readShard, writeShard } from '../../../src/evaluation/runs/run-file.ts';
import { runPlan, WHOLE } from '../../../src/evaluation/runs/run.ts';
import { writeScores } from '../../../src/evaluation/runs/score-table.ts';
import { nodePlatform } from '../../../src/platform/node/index.ts';
import { withKeyForSeed } from '../../../src/watermarks/keys/key-file.ts';
import { watermarks } from '../../../src/watermarks/registry.ts';
import { fingerprintOf, parseWatermark } from '../../../src/watermarks/spec.ts';

const [platform, store] = [nodePlatform(), memoryStore()];

async function run(fields) {
  const experiment = parseExperiment({
    version: 1,
    pictures: { unmarked: 'builtin:photographs' },
    dataset: { max_samples: 2 },
    watermarks: [{ algorithm_name: 'DwtDctSvd', message: 'hi' }],
    attacks: { Noise: [{ name: 'GaussianNoise', sigma: 10 }] },
    ...fields,
  });
  return runPlan(await planExperiment(experiment, platform), platform, { store });
}

const scoresOf = ({ records }, seed) =>
  records.filter(({ repeat }) => repeat?.seed === seed).map(({ scores }) => scores);

test('each seed of a list has the scores of a run with that seed alone', async () => {
  const both = await run({ seed: [5, 8], metrics: ['SSIM'] });
  expect(both.samples).toBe(4);
  expect(scoresOf(both, 8)).toEqual(scoresOf(await run({ seed: 8 })));
  expect(scoresOf(both, 5)).not.toEqual(scoresOf(both, 8));

  const [header, ...rows] = writeScores(both.records)
    .trim()
    .split(/\r?\n/)
    .map((row) => row.split(','));
  const pairs = rows.map((row) =>
    ['sample', 'seed'].map((name) => row[header.indexOf(name)]).join(),
  );
  expect([...new Set(pairs)]).toEqual(['0,5', '0,8', '1,5', '1,8']);

  const reopened = readShard(writeShard({ ...both, identity: 'a', shard: WHOLE }));
  const report = buildReport(reopened);
  expect(report.results).toEqual(buildReport(both).results);
  expect(report.quality).toMatchObject([{ n: 2, marked_sd: 0 }]);
  expect(report.leaderboard.rows[0].psnr).toBeGreaterThan(35);
});

test('with vary_keys, each seed has a message of its own, as long as the given one', async () => {
  const varied = await run({ seed: [5, 8], vary_keys: true, attacks: {} });
  const [first, second] = [5, 8].map((seed) => scoresOf(varied, seed)[0][0].detection);
  expect([first.bit_acc, second.bit_acc, first.bits.length]).toEqual([1, 1, 16]);
  expect(first.bits).not.toBe(second.bits);
  expect(buildReport(varied).methods).toContain('another key or message');
});

test.each(watermarks.all().map(({ name }) => name))("%s's key follows from the seed", (name) => {
  const keyOf = (seed) => fingerprintOf(withKeyForSeed(parseWatermark(name), seed));
  expect(keyOf(1)).toBe(keyOf(1));
  expect(keyOf(1)).not.toBe(keyOf(2));
});

test('a key for a seed is as secret as the key that it came from', () => {
  const [mine, yours] = [1, 2].map((w_seed) =>
    withKeyForSeed(parseWatermark({ algorithm_name: 'TR', w_seed }), 0),
  );
  expect(mine.w_seed).not.toBe(yours.w_seed);
});
