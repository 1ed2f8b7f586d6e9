import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { openModel } from '../../../src/diffusion/open-model.ts';
import { buildReport } from '../../../src/evaluation/report/report.ts';
import { nodePlatform } from '../../../src/platform/node/index.ts';
import { temporaryFolder } from '../../support/fixtures.ts';
import { startHub } from '../../support/hub.ts';
import { largestGap } from '../../support/pattern.ts';
import { PINNED_RUNS, recordRun, writePinnedModels } from '../../support/pinned-runs.ts';

const read = (name) => readFileSync(`test/fixtures/stored/v1-release-0.2-stages/${name}`, 'utf8');
const released = JSON.parse(read('stages.json'));
const root = temporaryFolder();
beforeAll(() => writePinnedModels(root));

// Half precision has been corrected since. precision.test.ts shows that its stages are not reused.
test.each(Object.keys(PINNED_RUNS).filter((name) => !name.endsWith('in half precision')))(
  '%s: the identity, stage keys and scores are those of release 0.2',
  async (name) => {
    const { identity, keys, run } = await recordRun(root, ...PINNED_RUNS[name]);
    const added = keys.filter((key) => !released[name].keys.includes(key));
    expect({ identity, keys: keys.filter((key) => !added.includes(key)) }).toEqual({
      identity: released[name].identity,
      keys: released[name].keys,
    });
    // The only stages that release 0.2 did not store are those of each mark's PSNR.
    expect(added).toHaveLength(run.records[0].psnr?.filter((value) => value !== null).length ?? 0);
    const scores = run.records[0].scores.map(({ detection }) => detection.score);
    expect(largestGap(scores, released[name].scores)).toBeLessThan(0.1);
  },
);

test("what Firefox's own JPEG encoder gave at quality 90 is neither reused nor shown without a warning", async () => {
  const firefox = { host: 'Mozilla/5.0 Gecko/20100101 Firefox/153.0' };
  const record = (quality, host) =>
    recordRun(
      root,
      {
        ...PINNED_RUNS['fp16 files'][0],
        attacks: { JPEG: [{ name: 'JPEGCompression', quality }] },
      },
      {},
      host,
    );
  const { keys, run } = await record(90, firefox);
  expect(keys).not.toEqual((await record(90)).keys);
  expect((await record(89, firefox)).keys).toEqual((await record(89)).keys);
  const notesOf = (tidemark) =>
    buildReport({ ...run, environment: { ...run.environment, tidemark } }).notes.join(' ');
  expect(notesOf('0.2.0')).toMatch(/in Firefox, where JPEG/);
  expect(notesOf('0.3.0')).not.toMatch(/Firefox/);
});

test('models that release 0.2 downloaded open with no connection', async () => {
  const hub = await startHub(root);
  const platform = nodePlatform({ cache: join(root, 'cache'), transfers: { endpoint: hub.url } });
  for (const name of ['owner/fp16', 'owner/sd15']) await openModel(name, platform);
  hub.close();
  for (const manifest of JSON.parse(read('manifests.json'))) {
    await platform.files.save(manifest);
    const model = await openModel(manifest.summary.name, { ...platform, transfers: undefined });
    expect(model.defaults).toEqual(manifest.summary.defaults);
  }
});
