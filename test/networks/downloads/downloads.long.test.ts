import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, beforeEach, expect, test } from 'vitest';
import { CATALOGUE } from '../../../src/diffusion/catalogue.ts';
import { openModel, storedModels } from '../../../src/diffusion/open-model.ts';
import { CancelledError, CorruptionError, NetworkError, QuotaError } from '../../../src/index.ts';
import { parseRemote } from '../../../src/networks/downloads/remote.ts';
import { nodePlatform } from '../../../src/platform/node/index.ts';
import { assemble } from '../../support/exports.ts';
import { temporaryFolder } from '../../support/fixtures.ts';
import { startHub } from '../../support/hub.ts';

const root = temporaryFolder();
let hub, folder, identity;
beforeAll(async () => {
  hub = await startHub(root);
  folder = assemble(root, 'sd15');
  ({ identity } = await openModel(folder, nodePlatform()));
});
let platform;

const open = (transfers = {}, name = 'owner/sd15') =>
  openModel(name, platform, { endpoint: hub.url, ...transfers });
const rangesOf = (ending) =>
  hub.requests.filter(({ path }) => path.endsWith(ending)).map(({ range }) => Boolean(range));

beforeEach(() => {
  Object.assign(hub, { faults: {}, requests: [], token: undefined, listings: true });
  platform = nodePlatform({
    cache: mkdtempSync(join(root, 'cache-')),
    transfers: { endpoint: hub.url },
  });
});
afterAll(() => hub.close());

test('429, 503 and dropped connections are ridden out, and the second opening asks for nothing', async () => {
  hub.faults = { 'weights.pb': [429, 'drop', 503, 'drop'] };
  expect((await open()).identity).toBe(identity);
  expect(rangesOf('weights.pb')).toEqual([false, false, true, true, true]);
  hub.requests = [];
  expect((await openModel('owner/sd15', { ...platform, transfers: undefined })).identity).toBe(
    identity,
  );
  expect((await open()).identity).toBe(identity);
  expect(hub.requests).toEqual([]);
});

test('a server that ignores ranges, a mirror with no listing and a plain URL give the same model', async () => {
  Object.assign(hub, { faults: { 'weights.pb': ['drop', 'no-range'] }, listings: false });
  expect((await open()).identity).toBe(identity);
  expect((await open({}, `${hub.storageUrl}/sd15`)).identity).toBe(identity);
});

test('a cancelled download continues where it stopped', async () => {
  hub.faults = { 'weights.pb': ['stall'] };
  const stop = new AbortController();
  const onProgress = ({ path }) => path.endsWith('weights.pb') && stop.abort();
  await expect(open({ signal: stop.signal, onProgress })).rejects.toThrow(CancelledError);
  expect(await storedModels(platform.files)).toMatchObject([{ summary: undefined }]);
  expect((await open()).identity).toBe(identity);
  expect([rangesOf('weights.pb'), rangesOf('unet/model.onnx')]).toEqual([[false, true], [false]]);
});

test('network, quota and corruption are told apart, and each is recovered from', async () => {
  hub.faults = { 'weights.pb': [...new Array(6).fill(429), 'garble'] };
  await expect(open()).rejects.toThrow(NetworkError);
  await expect(open()).rejects.toThrow(CorruptionError);
  await expect(
    openModel('owner/sd15', { ...platform, files: { ...platform.files, room: async () => 100 } }),
  ).rejects.toThrow(QuotaError);
  const { path } = (await open()).parts.unet.externalData[0].file;
  writeFileSync(path, readFileSync(path).reverse());
  await expect(open()).rejects.toThrow(/stored copy of unet\/weights.pb is damaged/);
  expect((await open()).identity).toBe(identity);
});

test('a token opens a gated model, and goes to the Hub alone', async () => {
  hub.token = 'hf_secret';
  await expect(open()).rejects.toThrow(/gated, private or misspelt/);
  expect((await open({ token: 'hf_secret' })).identity).toBe(identity);
  await open({ token: 'hf_secret' }, `${hub.storageUrl}/sd15`);
  expect(hub.requests.filter(({ authorization }) => authorization)).toEqual([]);
  expect(JSON.stringify(await platform.files.shelves())).not.toContain('hf_secret');
});

test("a catalogue model takes its family's settings, and borrows a missing vocabulary", async () => {
  const [sd15, turbo] = ['sd15', 'sd-turbo'].map((id) =>
    join(root, /\/(.*)@/.exec(CATALOGUE.find((entry) => entry.id === id).hub)[1]),
  );
  for (const copy of [sd15, turbo]) cpSync(folder, copy, { recursive: true });
  for (const part of ['tokenizer', 'scheduler']) rmSync(join(turbo, part), { recursive: true });
  const model = await open({}, 'sd-turbo');
  expect([
    model.defaults.sampler,
    model.tokenizer.encode('').at(-1),
    model.schedule.timesteps(1, 'leading'),
  ]).toEqual(['euler', 0, [999]]);
  expect(model.schedule.level(999).sigma / model.schedule.level(999).alpha).toBeCloseTo(14.6146, 3);
});

test.each([
  ['a/b', { repository: 'a/b', revision: 'main' }],
  ['a/b-1.5@refs/pr/1', { repository: 'a/b-1.5', revision: 'refs/pr/1' }],
  [
    'https://huggingface.co/a/b/tree/onnx/fp16/',
    { repository: 'a/b', revision: 'onnx', folder: 'fp16' },
  ],
  ['http://localhost:8000/m', { url: 'http://localhost:8000/m/' }],
  ['./a', undefined],
])('%s is understood', (text, remote) => expect(parseRemote(text)).toEqual(remote));
