import { createHash } from 'node:crypto';
import { mkdirSync, mkdtempSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, test, vi } from 'vitest';
import { CorruptionError, NetworkError } from '../../../src/core/errors.ts';
import { rangedFiles } from '../../../src/datasets/ranges.ts';
import { fetchFileMetadata } from '../../../src/networks/downloads/file-metadata.ts';
import { remoteFiles } from '../../../src/networks/downloads/remote.ts';
import { folderFileStore } from '../../../src/platform/node/file-store.ts';
import { temporaryFolder } from '../../support/fixtures.ts';
import { startHub } from '../../support/hub.ts';

const root = temporaryFolder();
const remote = { repository: 'owner/model', revision: 'main' };
const WEIGHTS = 'the real weights';
const sha256Of = (text) => createHash('sha256').update(text).digest('hex');
const known = { size: WEIGHTS.length, sha256: sha256Of(WEIGHTS) };
let hub, transfers;
beforeAll(async () => {
  hub = await startHub(root);
  transfers = { endpoint: hub.url };
  mkdirSync(join(root, 'model/tokenizer'), { recursive: true });
  for (const path of ['a.bin', 'b.bin', 'config.json', 'tokenizer/vocab.json'])
    writeFileSync(join(root, 'model', path), WEIGHTS);
});
let store;

async function read(path, expected, from = remote, options = {}) {
  const file = await (await remoteFiles(from, store, transfers, expected, options)).open(path);
  return file && new TextDecoder().decode(await file.bytes());
}

/** Stores files as the released version did after a listing had failed: with digests, and with no listing. */
async function storeUnchecked(contents, rest = {}) {
  const manifest = { version: 1, source: 'owner/model@main', files: {}, absent: [], ...rest };
  for (const [path, text] of Object.entries(contents)) {
    await store.write(manifest.source, path, 0, new TextEncoder().encode(text));
    manifest.files[path] = { stored: text.length, digest: sha256Of(text) };
  }
  await store.save(manifest);
}

beforeEach(() => {
  Object.assign(hub, { faults: {}, listingFaults: [], requests: [], hubRequests: [] });
  Object.assign(hub, { listings: true, commit: undefined });
  store = folderFileStore(mkdtempSync(join(root, 'cache-')));
});
afterEach(() => vi.unstubAllGlobals());
afterAll(() => hub.close());

describe('a listing that fails', () => {
  const soon = { 'Retry-After': '0.01' };

  test.each([
    ['rate-limited', { status: 429, headers: soon }],
    ['timed out', { status: 408, headers: soon }],
    ['failing', { status: 502, headers: soon }],
    ['cut short', { body: '{"sha": "c0ffee", "siblings": [{"rfi' }],
    ['a login page', { headers: { 'Content-Type': 'text/html' }, body: '<html>' }],
    ['other JSON', { body: '{"error": "busy"}' }],
  ])('as %s is asked for again, and then checks the file', async (_, fault) => {
    Object.assign(hub, { listingFaults: [fault], faults: { 'a.bin': ['garble'] } });
    await expect(read('a.bin')).rejects.toThrow(CorruptionError);
  });

  test.each([
    [{ status: 429, headers: soon }, /list of files.*rate limit/],
    [{ status: 503, headers: soon }, /list of files.*status 503/],
    [{ body: 'junk' }, /list of files.*is not a list of files/],
  ])('for good, with %j, stops the download', async (fault, message) => {
    hub.listingFaults = new Array(10).fill(fault);
    const error = await read('a.bin').catch((thrown) => thrown);
    expect(error).toBeInstanceOf(NetworkError);
    expect(error.message).toMatch(message);
    expect(hub.requests).toEqual([]);
  });

  test('stops a dataset too', async () => {
    hub.listingFaults = new Array(10).fill({ status: 429, headers: soon });
    await expect(
      rangedFiles({ ...remote, kind: 'datasets' }, /bin$/, { files: store, transfers }),
    ).rejects.toThrow(/rate limit/);
  });
});

describe('a mirror', () => {
  test.each([400, 404, 405, 410])('that answers a listing with %i still works', async (status) => {
    hub.listingFaults = [{ status }];
    const files = await remoteFiles(remote, store, transfers);
    expect([(await files.open('a.bin')).size, await files.open('none')]).toEqual([16, undefined]);
  });

  test.each([false, 'names'])('with listings %s is checked by its headers', async (listings) => {
    Object.assign(hub, { listings, commit: 'first', faults: { 'a.bin': ['garble'] } });
    await expect(read('a.bin')).rejects.toThrow(CorruptionError);
    expect(await read('a.bin')).toBe(WEIGHTS);
  });

  test('that lists names alone, and has no such headers, still works', async () => {
    hub.listings = 'names';
    expect(await read('a.bin')).toBe(WEIGHTS);
  });

  test('with no listing stays at the first commit when the branch moves', async () => {
    Object.assign(hub, { listings: false, commit: 'first' });
    await read('a.bin');
    hub.commit = 'second';
    await read('b.bin');
    expect(hub.hubRequests.filter((line) => /^GET .*resolve/.test(line))).toEqual([
      'GET /owner/model/resolve/main/a.bin',
      'GET /owner/model/resolve/first/b.bin',
    ]);
  });

  const etag = `"${known.sha256}"`;
  test.each([
    [200, { etag, 'x-repo-commit': 'c' }, known.sha256],
    [200, { etag }, undefined],
    [200, { etag, 'x-repo-commit': 'c', 'x-xet-hash': known.sha256 }, undefined],
    [200, { etag: `"${'a'.repeat(40)}"`, 'x-repo-commit': 'c' }, undefined],
    [307, { location: '/renamed' }, known.sha256],
    [302, { location: 'https://storage.invalid/renamed' }, undefined],
    [501, {}, undefined],
  ])('that answers HEAD with %i and %j gives the hash %s', async (status, headers, sha256) => {
    vi.stubGlobal('fetch', async (url) =>
      url.endsWith('/renamed')
        ? new Response(null, { status: 302, headers: { 'x-linked-etag': etag } })
        : new Response(null, { status, headers }),
    );
    expect((await fetchFileMetadata('https://hub.invalid/file', {}, {})).sha256).toBe(sha256);
  });
});

describe('files that were stored unchecked', () => {
  test('are checked when the download is continued, and only wrong ones are fetched', async () => {
    const contents = {
      'a.bin': 'the fake weights',
      'b.bin': WEIGHTS,
      'config.json': 'junk',
      gone: 'x',
    };
    await storeUnchecked(contents);
    const found = [];
    for (const path of Object.keys(contents)) found.push(await read(path));
    expect(found).toEqual([WEIGHTS, WEIGHTS, WEIGHTS, undefined]);
    expect(hub.requests.map(({ path }) => path)).toEqual(['/model/a.bin', '/model/config.json']);
  });

  test('are checked against a listing that was stored after them', async () => {
    const listing = { revision: 'c', files: { 'a.bin': known } };
    await storeUnchecked({ 'a.bin': 'junk' }, { listing });
    expect(await read('a.bin')).toBe(WEIGHTS);
  });

  test('open with no request if the model is finished', async () => {
    await storeUnchecked({ 'a.bin': 'older' }, { summary: { name: 'model' } });
    expect([await read('a.bin'), hub.hubRequests]).toEqual(['older', []]);
  });

  test('open with no request if a finished model borrows them', async () => {
    const path = 'tokenizer/vocab.json';
    await storeUnchecked({ [path]: 'older' });
    const borrow = () => read(path, {}, remote, { isBorrowed: true });
    expect([await borrow(), hub.hubRequests]).toEqual(['older', []]);
    await read('a.bin');
    expect(await borrow(), 'once a listing has arrived').toBe(WEIGHTS);
  });
});

describe('expected sizes and hashes', () => {
  test.each([
    ['a listing', true, () => remote],
    ['no listing', false, () => remote],
    ['a plain URL', false, () => ({ url: `${hub.storageUrl}/model/` })],
  ])('are enforced with %s', async (_, listings, source) => {
    const from = source();
    hub.listings = listings;
    for (const wrong of [{ sha256: sha256Of('other') }, { size: 3 }])
      await expect(read('a.bin', { 'a.bin': wrong }, from)).rejects.toThrow(CorruptionError);
    await expect(read('none', { none: known }, from)).rejects.toThrow(/status 404/);
    expect(await read('a.bin', { 'a.bin': known }, from)).toBe(WEIGHTS);
  });

  test('overrule a listing that is wrong', async () => {
    const siblings = [{ rfilename: 'a.bin', size: 1, lfs: { sha256: sha256Of('x') } }];
    hub.listingFaults = [{ body: JSON.stringify({ sha: 'c', siblings }) }];
    expect(await read('a.bin', { 'a.bin': known })).toBe(WEIGHTS);
  });

  test('hold for the stored files of a finished model, online or not', async () => {
    await storeUnchecked({ 'a.bin': 'junk', 'b.bin': 'junk' }, { summary: {} });
    const offline = await remoteFiles(remote, store, undefined, { 'a.bin': known });
    await expect(offline.open('a.bin')).rejects.toThrow(/not stored here/);
    expect(await read('b.bin', { 'b.bin': known })).toBe(WEIGHTS);
  });
});
