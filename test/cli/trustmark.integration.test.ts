import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { Readable } from 'node:stream';
import { afterAll, afterEach, beforeAll, beforeEach, expect, test, vi } from 'vitest';
import { callInProcess, commandLineInProcess } from '../support/cli.ts';
import { temporaryFolder } from '../support/fixtures.ts';
import { startHub } from '../support/hub.ts';
import { writeWorkingPair } from '../support/trustmark.ts';

const folder = temporaryFolder();
const served = join(folder, 'served');
const cache = join(folder, 'cache');
const { call, tidemark } = commandLineInProcess(folder);
const CAT = resolve('models/photographs/cat.jpg');
const KNOWN = ['detect', '--watermark', 'known', '--no-search', join(folder, 'marked.png')];
const FROM_DISK = ['--network', 'trustmark-q=served'];
let host;

beforeAll(async () => {
  host = await startHub(served);
  // The command line has just been reset, so this is its own catalogue and no other test's.
  const { TRUSTMARK_NETWORKS } = await import('../../src/networks/helpers/catalogue.ts');
  for (const variant of ['Q', 'P'])
    TRUSTMARK_NETWORKS[variant].site.checksums = writeWorkingPair(served, variant);
  writeFileSync(
    join(folder, 'ada.json'),
    JSON.stringify({ algorithm_name: 'TrustMark', message: 'Ada' }),
  );
  await tidemark('embed', '--watermark', 'ada.json', ...FROM_DISK, CAT, 'marked.png');
});
afterAll(() => host.close());
beforeEach(() => {
  rmSync(cache, { recursive: true, force: true });
  host.requests.length = 0;
  vi.stubEnv('TIDEMARK_CACHE', cache);
  vi.stubEnv('TIDEMARK_TRUSTMARK_URL', host.storageUrl);
});
afterEach(() => vi.unstubAllEnvs());

test('the known marks fetch nothing unasked, and say that TrustMark was not checked', async () => {
  const { stdout, stderr } = await call(...KNOWN);
  expect(JSON.parse(stdout)).toMatchObject([{ found: null, trustmark: 'not checked' }]);
  expect(stderr).toContain(
    `TrustMark was not checked. --trustmark adds it, and downloads 129 MB from ${new URL(host.storageUrl).host}.`,
  );
  expect(host.requests).toEqual([]);
});

test('--trustmark downloads once, and the stored files serve until they are removed', async () => {
  expect(await tidemark(...KNOWN, '--trustmark')).toMatchObject([
    { found: 'TrustMark', message: 'Ada', weights_used: expect.stringMatching(/^Adobe's files/) },
  ]);
  expect(await tidemark(...KNOWN, '--no-trustmark')).toMatchObject([{ trustmark: 'not checked' }]);
  const { stored } = await tidemark('models', '--remove', 'trustmark-p');
  expect(stored).toMatchObject([{ name: 'trustmark-q', complete: true }]);
  const { stdout, stderr } = await call(...KNOWN);
  expect(JSON.parse(stdout)).toMatchObject([{ found: 'TrustMark', trustmark: 'checked: Q' }]);
  expect(stderr).toContain('TrustMark P was not checked');
  expect(host.requests).toHaveLength(4);
});

test.each([
  ['\n', 0],
  ['y\n', 4],
])(
  'a person at a terminal is asked, and the answer %j makes %i requests',
  async (answer, count) => {
    const stdin = Object.assign(Readable.from([answer]), { isTTY: true });
    const spy = vi.spyOn(process, 'stdin', 'get').mockReturnValue(stdin);
    const { isTTY } = process.stderr;
    process.stderr.isTTY = true;
    const { stderr } = await callInProcess(KNOWN, { isTTY: true }).finally(() => {
      process.stderr.isTTY = isTTY;
      spy.mockRestore();
    });
    expect(stderr).toMatch(/never run on Adobe's weights.*129 MB from 127.*\[y\/N\]/s);
    expect(host.requests).toHaveLength(count);
  },
);

test('a file with another hash is discarded, and the error names the way by disk', async () => {
  host.faults['decoder_Q.onnx'] = ['garble'];
  const { status, stdout, stderr } = await call('read', '--watermark', 'TrustMark', 'marked.png');
  expect([status === 0, stdout]).toEqual([false, '']);
  expect(stderr).toMatch(/decoder_Q.onnx arrived damaged.*--network trustmark-q=FOLDER/);
  expect(await tidemark('read', '--watermark', 'TrustMark', 'marked.png')).toMatchObject([
    { message: 'Ada' },
  ]);
});

test('keygen, files from disk and a variant with no hash make no request', async () => {
  await tidemark('keygen', 'TrustMark', '--out', 'key.json');
  expect(JSON.parse(readFileSync(join(folder, 'key.json'), 'utf8')).bits).toHaveLength(61);
  expect(
    await tidemark('detect', '--watermark', 'key.json', ...FROM_DISK, 'marked.png'),
  ).toMatchObject([{ is_watermarked: false, other_message: 'Ada' }]);
  expect(await tidemark(...KNOWN, ...FROM_DISK)).toMatchObject([{ found: 'TrustMark' }]);
  expect((await call('models', '--get', 'trustmark-b')).stderr).toContain('No hash is known');
  expect(host.requests).toEqual([]);
});
