import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { toJson } from '../../../src/core/formats/text.ts';
import { unpackMedia } from '../../../src/core/media/media.ts';
import { Random } from '../../../src/core/random/random.ts';
import { openModel } from '../../../src/diffusion/open-model.ts';
import { parseExperiment } from '../../../src/evaluation/experiment/experiment.ts';
import { buildReport } from '../../../src/evaluation/report/report.ts';
import { readBundle } from '../../../src/evaluation/runs/bundle.ts';
import { readShard } from '../../../src/evaluation/runs/run-file.ts';
import { readScores } from '../../../src/evaluation/runs/score-table.ts';
import { readLink } from '../../../src/lab/link.ts';
import { folderStore } from '../../../src/platform/node/folder-store.ts';
import { nodePlatform } from '../../../src/platform/node/index.ts';
import { watermarks } from '../../../src/watermarks/registry.ts';
import { createWatermark, parseWatermark } from '../../../src/watermarks/spec.ts';
import { reference } from '../../../tools/write-reference.ts';
import { largestGap, normals, pattern, spots } from '../../support/pattern.ts';
import { firstReleaseResults } from '../../support/stored.ts';

const platform = nodePlatform();

test('the reference page and the recorded example are current', async () => {
  expect(readFileSync('docs/methods.md', 'utf8'), 'run "npm run docs"').toBe(await reference());
  const { environment } = readShard(readFileSync('public/example/samples.jsonl', 'utf8'));
  expect(environment.model_identity, 'run "npm run record-example"').toBe(
    (await openModel('pocket', platform)).identity,
  );
});

// These files stand for what users have kept. They are never written again: a new version adds a folder.
describe('files of version 1', () => {
  const read = (name) => readFileSync(`test/fixtures/stored/v1/${name}`);
  const json = (name) => JSON.parse(read(name));

  test('a key of each watermark opens, and marks as it did', async () => {
    for (const { key, marked } of json('keys.json')) {
      const spec = parseWatermark(key);
      const frames = watermarks.get(spec.algorithm_name).media === 'video' ? 16 : undefined;
      const mark = await createWatermark(spec, {
        shape: frames ? [4, 16, 16] : [4, 64, 64],
        frames,
      });
      const noise =
        mark.midway?.write(normals(1)) ??
        mark.embed(normals(1), { seed: { seed: 0, sample: 0 }, random: new Random(0) });
      expect(largestGap(spots(noise, marked.length), marked), spec.algorithm_name).toBeLessThan(
        1e-4,
      );
    }
  });

  test('an experiment and its link give the same settings', () => {
    expect(parseExperiment(json('experiment.json'))).toMatchObject(json('experiment.json'));
    expect(readLink(String(read('link.txt')).trim()).experiment).toMatchObject({
      watermarks: json('experiment.json').watermarks,
    });
  });

  test('a ZIP file gives its report and its pictures', async () => {
    const { run, pictures } = readBundle(read('run.zip'));
    expect(JSON.parse(toJson(buildReport(run))).results).toMatchObject(firstReleaseResults());
    expect(
      await unpackMedia(pictures.get(run.records[0].pictures[1]), platform.codecs),
    ).toMatchObject({ width: 64 });
    expect(readScores(String(read('scores.csv'))).marked).toHaveLength(2);
  });

  test('a stored clip reads from its folder', async () => {
    const stored = await folderStore('test/fixtures/stored/v1/stages').get('clip');
    expect(await unpackMedia(stored, platform.codecs)).toEqual({
      fps: 8,
      frames: [pattern(4, 3), pattern(4, 3, 1)],
    });
  });
});

describe('files of version 1, with the fields that release 0.2 added', () => {
  const read = (name) => readFileSync(`test/fixtures/stored/v1-release-0.2/${name}`, 'utf8');

  test('an experiment on folders and a pixel key open', () => {
    expect(parseExperiment(JSON.parse(read('experiment.json')))).toMatchObject({
      pictures: { unmarked: 'builtin:photographs' },
      detection: { protocol: 'published' },
    });
    const key = JSON.parse(read('pixel-key.json'));
    expect(parseWatermark(key).bits).toBe(key.bits);
  });

  test.each(['folder-run.jsonl', 'table-run.jsonl'])('%s gives its report', (name) => {
    const { results } = buildReport(readShard(read(name)));
    expect(results.map(({ mean_score }) => mean_score)).toEqual([1, 1, expect.closeTo(0.8542, 4)]);
    expect(results[0].score_name).toBe('bit accuracy');
  });
});
