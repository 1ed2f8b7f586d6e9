import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { crc32 } from 'node:zlib';
import fc from 'fast-check';
import { unzipSync, zipSync } from 'fflate';
import { beforeAll, describe, expect, test } from 'vitest';
import { withCrc32, withoutCrc32 } from '../../../src/core/formats/crc32.ts';
import { range } from '../../../src/core/math/numbers.ts';
import { paperFiles } from '../../../src/evaluation/report/paper.ts';
import { buildReport } from '../../../src/evaluation/report/report.ts';
import { noStore } from '../../../src/evaluation/pipeline/stores.ts';
import {
  featureKeys,
  pictureKeys,
  readBundle,
  writeBundle,
} from '../../../src/evaluation/runs/bundle.ts';
import { findRuns } from '../../../src/evaluation/runs/find-runs.ts';
import { joinShards, mergeShards, mismatchOf } from '../../../src/evaluation/runs/merge.ts';
import { readShard, writeShard } from '../../../src/evaluation/runs/run-file.ts';
import { samplesOfShard } from '../../../src/evaluation/runs/scheduler.ts';
import { describeShards, missingShards } from '../../../src/evaluation/runs/shards.ts';
import { nodePlatform } from '../../../src/platform/node/index.ts';
import { withoutSecrets } from '../../../src/watermarks/keys/fingerprint.ts';
import { parseWatermark } from '../../../src/watermarks/spec.ts';
import { commandLineInProcess } from '../../support/cli.ts';
import { temporaryFolder } from '../../support/fixtures.ts';
import { assembleHelper } from '../../support/networks.ts';

const SEEDED = { seed: 1, numRuns: 200 };

test('shards share out every sample once, and those that are left out are named', () => {
  const splits = fc.tuple(
    fc.integer({ min: 1, max: 60 }),
    fc.integer({ min: 1, max: 70 }),
    fc.func(fc.boolean()),
  );
  fc.assert(
    fc.property(splits, ([samples, count, isThere]) => {
      const parts = range(count).map((index) => samplesOfShard(samples, { index, count }));
      for (const [index, part] of parts.entries())
        expect(part).toEqual(range(samples).filter((sample) => sample % count === index));
      const finished = parts.filter((_, index) => isThere(index)).flat();
      expect(missingShards(finished, samples, count)).toEqual(
        range(count).filter((index) => !isThere(index) && index < samples),
      );
    }),
    SEEDED,
  );
  expect(describeShards([1, 3], 4)).toBe('shards 1/4 and 3/4');
  expect(describeShards(range(25), 30)).toMatch(/19\/30 and 5 more$/);
});

test("a stage file's checksum is zlib's, and any changed byte is caught", () => {
  fc.assert(
    fc.property(fc.uint8Array({ minLength: 1 }), fc.nat(), (content, place) => {
      const file = Buffer.from(withCrc32(content));
      expect(file.readUInt32LE(content.length)).toBe(crc32(content));
      expect([...withoutCrc32(file)]).toEqual([...content]);
      file[place % file.length] ^= 4;
      expect(withoutCrc32(file)).toBeUndefined();
    }),
    SEEDED,
  );
});

describe('three shards of a run with every measure that needs other samples', () => {
  const folder = temporaryFolder();
  const { call, tidemark } = commandLineInProcess(folder);
  const read = (path) => readFileSync(join(folder, path));
  const shardAt = (name) => [name, readShard(String(read(`${name}/samples.jsonl`)))];
  const filesIn = (name) =>
    readdirSync(join(folder, name), { recursive: true, withFileTypes: true })
      .filter((entry) => entry.isFile())
      .map((entry) => relative(folder, resolve(entry.parentPath, entry.name)))
      .map((path) => [path, read(path)]);
  const bundleOf = async (run) => {
    const pieces = [];
    for await (const piece of writeBundle(run, noStore, nodePlatform())) pieces.push(piece);
    return Buffer.concat(pieces);
  };
  async function found(files) {
    const all = [];
    for await (const each of findRuns(files.map(([path, bytes]) => [path, async () => bytes])))
      all.push(each);
    return all;
  }
  let whole;

  beforeAll(async () => {
    const experiment = {
      version: 1,
      dataset: { max_samples: 4 },
      generation: { num_inference_steps: 2 },
      detection: { calibration_negatives: 1 },
      watermarks: ['GS'],
      attacks: {
        Average: [{ name: 'AverageRemoval', num_images: 2 }],
        Light: [{ name: 'Brightness', factor: [0.5, 2] }],
        JPEG: [{ name: 'JPEGCompression', quality: { from: 8, to: 1 } }],
      },
      metrics: ['CLIP-FID', 'LPIPSDiversity'],
      quality: { repeats: 2 },
      networks: { clip: assembleHelper(folder, 'clip') },
    };
    writeFileSync(join(folder, 'e.json'), JSON.stringify(experiment));
    const run = ['run', 'e.json', '--workers', '1', '--out'];
    whole = await tidemark(...run, 'whole');
    for (const index of range(3)) {
      await tidemark(...run, `s${index}`, '--shard', `${index}/3`);
      await tidemark('export', `s${index}`, '--out', `s${index}.zip`);
    }
  }, 180_000);

  test('merge in the terminal from a ZIP file, an unpacked one and a folder', async () => {
    for (const [path, bytes] of Object.entries(unzipSync(read('s1.zip')))) {
      mkdirSync(dirname(join(folder, 'unpacked', path)), { recursive: true });
      writeFileSync(join(folder, 'unpacked', path), bytes);
    }
    const merged = await tidemark('merge', 's2', 'unpacked', 's0.zip', '--out', 'merged');
    expect(whole.quality[0]).toMatchObject({
      metric: 'CLIP-FID',
      marked: expect.any(Number),
      n: 4,
    });
    for (const field of ['results', 'quality', 'sweeps', 'breaking_points', 'notes', 'methods'])
      expect(merged[field]).toEqual(whole[field]);
    expect(merged.partial).toBeUndefined();
    expect(read('merged/scores.csv')).toEqual(read('whole/scores.csv'));
    for (const key of pictureKeys(shardAt('whole')[1].records)) {
      const path = `stages/v1/${key.slice(0, 2)}/${key}`;
      expect(read(`merged/${path}`).equals(read(`whole/${path}`))).toBe(true);
    }
  });

  test.each([
    [['s0.zip', 's2'], /missing shard 1\/3/],
    [['s0.zip', 's1', 's2', 's0'], /s0 and s0\.zip are both shard 0\/3/],
    [['s0', 'e.json'], /e\.json: this file is damaged, or is not a run/],
    [['s0', 'absent.zip'], /there is no file absent\.zip/],
  ])('are refused in the terminal as %j', async (paths, message) => {
    expect(await call('merge', ...paths, '--out', 'refused')).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(message),
    });
  });

  test('are found with their vectors however they are handed in', async () => {
    const [s0, s1] = [filesIn('s0'), filesIn('s1')];
    const forms = [
      [...s0, ['s0/.replaced/samples-1234.jsonl', read('whole/samples.jsonl')], ...s1],
      [
        ['a.zip', zipSync(Object.fromEntries(s0))],
        ['s1.zip', read('s1.zip')],
      ],
      [['both.zip', zipSync(Object.fromEntries([...s0, ...s1]))]],
      [
        [
          'class.zip',
          zipSync({
            'Ada/s0.zip': read('s0.zip'),
            '__MACOSX/Ada/._s0.zip': read('e.json'),
            'Bo/s1.zip': read('s1.zip'),
          }),
        ],
      ],
      [...s0.map(([path, bytes]) => [path.slice(3), bytes]), ['s1.zip', read('s1.zip')]],
    ];
    for (const files of forms) {
      const runs = await found(files);
      expect(runs.map(({ run, message }) => message ?? run.shard.index)).toEqual([0, 1]);
      for (const { run, store } of runs)
        for (const key of [...featureKeys(run.records), ...run.records[0].pictures])
          expect(await store.get(key)).toBeInstanceOf(Uint8Array);
    }
  });

  test('are found beside files that are no runs, which are named', async () => {
    const all = await found([
      ['cut.zip', read('s0.zip').subarray(0, 999)],
      ['s1.zip', read('s1.zip')],
      ...filesIn('s2').filter(([path]) => path.includes('stages')),
    ]);
    expect(all.map(({ name, message }) => message ?? name)).toEqual([
      expect.stringMatching(/^s2 holds no finished run/),
      expect.stringMatching(/^cut\.zip: this ZIP file is cut short/),
      's1.zip',
    ]);
  });

  test('give no vector that was damaged in its ZIP file', () => {
    const files = unzipSync(read('s0.zip'));
    files[Object.keys(files).find((path) => path.startsWith('stages/'))][0] ^= 1;
    expect(readBundle(zipSync(files)).features.size).toBe(
      readBundle(read('s0.zip')).features.size - 1,
    );
  });

  test('merge in any order and over several days, each counting once', () => {
    const shards = ['s0', 's1', 's2'].map(shardAt);
    fc.assert(
      fc.property(fc.array(fc.nat(2), { minLength: 1, maxLength: 6 }), (order) => {
        let merged = joinShards([shards[order[0]]]);
        for (const index of order)
          merged = joinShards([['so far', readShard(writeShard(merged))], shards[index]]);
        expect(merged.records).toEqual(
          shardAt('whole')[1].records.filter(({ sample }) => order.includes(sample % 3)),
        );
      }),
      { ...SEEDED, numRuns: 20 },
    );
    expect(mergeShards([['so far', joinShards(shards.slice(1))], shards[0]]).records).toHaveLength(
      4,
    );
  });

  test('do not pass for the whole run in any export while one is missing', async () => {
    const partial = joinShards(['s0', 's2'].map(shardAt));
    const zip = await bundleOf(partial);
    const files = Object.entries(unzipSync(zip)).filter(
      ([path]) => !['samples.jsonl', 'experiment.json', 'missing.txt'].includes(path),
    );
    expect(files.map(([path]) => path)).toEqual(
      expect.arrayContaining(['scores.csv', 'breaking-strengths.csv', 'tables/quality.tex']),
    );
    for (const [path, bytes] of files) expect(String(Buffer.from(bytes)), path).toMatch(/partial/i);
    const report = buildReport(readBundle(zip).run);
    expect(report.partial).toEqual({
      samples_done: 3,
      samples: 4,
      shard_count: 3,
      missing_shards: [1],
    });
    expect(report.methods).toContain('it lacks shard 1/3');
    expect(report.quality[0]).toMatchObject({ metric: 'CLIP-FID', marked: null });
    expect(buildReport(shardAt('s1')[1]).methods).toContain('This is shard 1/3, not the whole run');
    expect(Object.values(paperFiles(shardAt('whole')[1])).join()).not.toMatch(/partial/i);
  });

  test('say how a foreign shard differs', () => {
    const [first, [, shard]] = ['s0', 's1'].map(shardAt);
    const { experiment, environment } = shard;
    const other = (changes) =>
      mismatchOf(['x', { ...shard, identity: 'other', ...changes }], first);
    const key = withoutSecrets(parseWatermark({ algorithm_name: 'GS', wm_key: 5 }));
    expect(other({ experiment: { ...experiment, seed: 1 } })).toMatch(/differ in the seed\./);
    expect(other({ experiment: { ...experiment, watermarks: [key] } })).toMatch(
      /the watermarks or their keys\./,
    );
    expect(other({ environment: { ...environment, model_identity: 'b' } })).toMatch(
      /the model weights\./,
    );
    expect(other({ identity: shard.identity, shard: { index: 1, count: 4 } })).toMatch(
      /one of 4 shards/,
    );
    expect(() => joinShards([['x', { ...shard, records: [] }]])).toThrow(/not finished/);
    expect(() => joinShards([['x', { ...shard, records: first[1].records }]])).toThrow(
      /x is damaged/,
    );
  });
});
