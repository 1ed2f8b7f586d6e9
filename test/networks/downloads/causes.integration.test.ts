import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { openModel } from '../../../src/diffusion/open-model.ts';
import { get, withRetries } from '../../../src/networks/downloads/http.ts';
import { nodePlatform } from '../../../src/platform/node/index.ts';
import { temporaryFolder } from '../../support/fixtures.ts';
import { fetchListing } from '../../../src/networks/downloads/listing.ts';

const root = temporaryFolder();
const ADDRESS = 'https://models.test/sd';
const page = () =>
  new Response('<form>Sign in</form>', { headers: { 'Content-Type': 'text/html' } });
const status = (code) => () => new Response('', { status: code });
const serve = (answer) => vi.stubGlobal('fetch', async (...given) => answer(...given));
const open = () => openModel(ADDRESS, nodePlatform({ cache: mkdtempSync(join(root, 'cache-')) }));
const fetchOnce = () => withRetries({ url: ADDRESS, tries: 1 }, () => get(ADDRESS, {}));

afterEach(() => {
  vi.unstubAllGlobals();
  vi.useRealTimers();
});

test.each([
  [/is a web page, and no file came.*sign in/, page],
  [/status 404.*typing mistake/, status(404)],
  [/status 403.*not public/, status(403)],
])('an address with no model says %s', async (message, answer) => {
  serve(answer);
  await expect(open()).rejects.toThrow(message);
});

test('a model that only lacks files is not blamed on its address', async () => {
  serve((url) => (url.endsWith('/config.json') ? new Response('{}') : status(404)()));
  const { message } = await open().catch((error) => error);
  expect(message).toMatch(/missing/);
  expect(message).not.toMatch(/typing mistake/);
});

test("a sign-in page in place of the Hub's listing is named", async () => {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance'] });
  serve(page);
  const failure = fetchListing(ADDRESS, {}, {}).catch((error) => error);
  await vi.runAllTimersAsync();
  expect((await failure).message).toMatch(/a web page came instead.*sign in/);
});

test.each([
  ['ENOTFOUND', /No server called models.test was found/],
  ['ECONNREFUSED', /Nothing listens at models.test/],
  ['SELF_SIGNED_CERT_IN_CHAIN', /certificate of models.test/],
  ['ECONNRESET', /Check the connection/],
])('%s is put in words', async (code, message) => {
  serve(() => Promise.reject(new TypeError('fetch failed', { cause: { code } })));
  await expect(fetchOnce()).rejects.toThrow(message);
});

test('in a page, a server that answers only without CORS is said to lack the header', async () => {
  vi.stubGlobal('location', { origin: 'https://lab.test' });
  serve((_, { mode }) =>
    mode === 'no-cors' ? new Response() : Promise.reject(new TypeError('Failed')),
  );
  await expect(fetchOnce()).rejects.toThrow(/models.test answers, but without the CORS header/);
});
