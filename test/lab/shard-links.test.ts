import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { parseExperiment } from '../../src/evaluation/experiment/experiment.ts';
import { readLink, writeLink } from '../../src/lab/link.ts';
import { readShardLink, splitProblem, writeShardLink } from '../../src/lab/shard-link.ts';
import { neededFolders, withFolders } from '../../src/ui/shards/shard-folders.ts';
import { withoutSecrets, withSecretsFrom } from '../../src/watermarks/keys/fingerprint.ts';
import { parseWatermark } from '../../src/watermarks/spec.ts';

describe("a shard's link", () => {
  const link = writeLink({ experiment: { version: 1, watermarks: ['GS'] } }, false);

  test('holds its shard, and an older link holds none', () => {
    const shard = { index: 2, count: 12 };
    expect(readShardLink(writeShardLink(link, shard))).toEqual({ shard, link });
    const old = readFileSync('test/fixtures/stored/v1/link.txt', 'utf8');
    expect(readShardLink(old)).toEqual({ link: old });
    // A reader that knows no shards must not run the whole experiment in its place.
    expect(() => readLink(writeShardLink(link, shard))).toThrow(/damaged/);
  });

  test.each(['shard-4-of-4/', 'shard-0-of-1/', 'shard-x-of-4/', 'shard-1-of-'])(
    'is refused as %s',
    (start) => expect(() => readShardLink(start + link)).toThrow(/names no shard/),
  );

  test('is made only for a count that leaves no shard empty', () => {
    expect([2, 8].map((count) => splitProblem(count, 8))).toEqual([undefined, undefined]);
    expect(splitProblem(9, 8)).toMatch(/only 8 samples.*from 2 to 8/);
    for (const count of [null, 1, 2.5, -3]) expect(splitProblem(count, 8)).toMatch(/^Choose/);
    expect(splitProblem(1001, 5000)).toMatch(/2 to 1,000/);
    expect(splitProblem(2, 1)).toMatch(/one sample/);
  });

  test('gets a secret back only from the key that has it', () => {
    const [mine, other] = [5, 6].map((wm_key) => parseWatermark({ algorithm_name: 'GS', wm_key }));
    const hidden = withoutSecrets({ ...mine, label: 'Mine' });
    expect(withSecretsFrom(hidden, [parseWatermark('TR'), other, mine])).toEqual({
      ...mine,
      label: 'Mine',
    });
    expect(withSecretsFrom(hidden, [other])).toEqual(hidden);
  });

  test("asks for the sender's own folders, and runs on the ones chosen", () => {
    const pictures = { unmarked: 'local:a', marked: { DwtDct: 'local:b' } };
    const experiment = parseExperiment({ version: 1, watermarks: ['DwtDct'], pictures });
    expect(neededFolders(experiment).map(({ path }) => path)).toEqual(['local:a', 'local:b']);
    expect(
      withFolders(experiment, { 'local:a': 'local:x', 'local:b': 'local:y' }).pictures,
    ).toEqual({
      unmarked: 'local:x',
      marked: { DwtDct: 'local:y' },
    });
  });
});
