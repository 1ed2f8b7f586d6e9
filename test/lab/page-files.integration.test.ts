import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { unzip } from '../../src/core/formats/zip.ts';
import { falseAlarmsOf } from '../../src/evaluation/report/findings.ts';
import { buildReport } from '../../src/evaluation/report/report.ts';
import { runFromScores, withCleanCondition } from '../../src/evaluation/runs/table-run.ts';
import { markedNames } from '../../src/evaluation/session/embed-file.ts';
import { ModelCache } from '../../src/lab/background/model-cache.ts';
import { locateSyntaxError } from '../../src/lab/own/syntax-error.ts';
import { nodePlatform } from '../../src/platform/node/index.ts';
import { writeCheckpoint } from '../support/checkpoints.ts';
import { startHub } from '../support/hub.ts';

test('no two marked copies have one name', () => {
  const names = fc.array(fc.constantFrom('photo.jpg', 'Photo.JPG', 'photo.png', 'photo (2).png'));
  fc.assert(
    fc.property(names, (given) => {
      expect(new Set(markedNames(given, 'png').map((name) => name.toLowerCase())).size).toBe(
        given.length,
      );
    }),
  );
});

test('a name in UTF-8 is read as such, whether or not the ZIP file says so', () => {
  const flagged = zipSync({ 'café.png': new Uint8Array(1) });
  const unflagged = Buffer.from(flagged);
  // Bit 11 of the flags, in the local header and in the directory.
  for (const at of [7, unflagged.indexOf('PK\x01\x02') + 9]) unflagged[at] &= ~8;
  expect(unflagged.equals(flagged)).toBe(false);
  for (const zip of [flagged, unflagged])
    expect(Object.keys(unzip(zip, () => true))).toEqual(['café.png']);
});

test('a table\'s "clean" is no attack, and six negatives support a rate of 14%', () => {
  const rows = [1, 2, 3, 4, 5, 6].flatMap((score) => [`clean,1,${score + 9}`, `clean,0,${score}`]);
  const run = runFromScores(['attack,marked,score', ...rows].join('\n'));
  const { results } = buildReport({ ...run, records: withCleanCondition(run.records) });
  expect(results).toMatchObject([{ attack: 'none', n_marked: 6 }]);
  expect(falseAlarmsOf(results)).toMatch(/target is 1%.*6 pictures.*about 14%/);
});

test('a syntax error has a line', () => {
  expect(locateSyntaxError('export const a = 1;\nconst b = ;')).toBe('line 2, column 11');
  expect(locateSyntaxError('export const a = await JSON.parse("{");')).toBeUndefined();
});

test('a cut file from a host with no checksums is fetched again once it is mended', async () => {
  const root = mkdtempSync(join(tmpdir(), 'tidemark-'));
  const file = join(
    writeCheckpoint(join(root, 'cut'), 'sd1'),
    'unet/diffusion_pytorch_model.safetensors',
  );
  const whole = readFileSync(file);
  const hub = await startHub(root);
  hub.listings = false;
  const platform = nodePlatform({ cache: join(root, 'cache') });
  const cache = new ModelCache(() => Promise.resolve(platform));
  const add = () => cache.download(`${hub.url}/owner/cut/resolve/main`, {}, () => undefined);
  try {
    writeFileSync(file, whole.subarray(0, whole.length >> 1));
    await expect(add()).rejects.toThrow('Download it again');
    writeFileSync(file, whole);
    await add();
    expect((await cache.list()).models).toMatchObject([{ summary: { defaults: {} } }]);
  } finally {
    hub.close();
    rmSync(root, { recursive: true });
  }
});
