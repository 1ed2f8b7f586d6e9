import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { downloadProgress } from '../../../src/cli/download-progress.ts';
import { CancelledError, NetworkError } from '../../../src/core/errors.ts';
import { get, withRetries } from '../../../src/networks/downloads/http.ts';

const url = 'https://hub.invalid/file';
const limited = (headers = {}) => new Response(null, { status: 429, headers });
const once = (headers) => (count) => (count === 0 ? limited(headers) : new Response('ok'));

/** Runs a request on a fake clock, against a fetch that gives `answer(earlier requests, seconds passed)`. */
async function request(answer, options = {}) {
  const [reports, start] = [[], Date.now()];
  let requests = 0;
  vi.stubGlobal('fetch', async () => answer(requests++, (Date.now() - start) / 1000));
  const onProgress = (progress) => reports.push(progress);
  const outcome = withRetries({ url, tries: 2, onProgress, ...options }, () => get(url, {})).then(
    ({ status }) => ({ status }),
    (error) => ({ error }),
  );
  await vi.runAllTimersAsync();
  return { ...(await outcome), reports, requests };
}

beforeEach(() => {
  vi.useFakeTimers({
    now: new Date('2026-01-01T12:00:00Z'),
    toFake: ['setTimeout', 'clearTimeout', 'Date', 'performance'],
  });
});
afterEach(() => {
  vi.useRealTimers();
  vi.unstubAllGlobals();
});

test.each([
  [{ RateLimit: '"api";r=0;t=280' }, 281],
  [{ RateLimit: '"resolvers";r=0;t=0' }, 1],
  [{ RateLimit: '"day";r=90;t=50000, "api"; r=0; t=7' }, 8],
  [{ RateLimit: '"api";r=0;t=280', 'Retry-After': '3' }, 3],
  [{ 'Retry-After': 'Thu, 01 Jan 2026 12:01:30 GMT' }, 90],
  [{ 'Retry-After': 'Thu, 01 Jan 2026 09:00:45 GMT', Date: 'Thu, 01 Jan 2026 09:00:00 GMT' }, 45],
  [{ 'Retry-After': 'Thu, 01 Jan 2026 11:00:00 GMT' }, 20],
  [{ 'Retry-After': 'soon', RateLimit: 'junk' }, 20],
])('a 429 with %j is counted down from %i', async (headers, seconds) => {
  const { status, reports, requests } = await request(once(headers));
  expect([status, requests]).toEqual([200, 2]);
  expect(reports).toEqual(
    Array.from({ length: seconds + 1 }, (_, passed) => ({
      path: 'hub.invalid',
      phase: 'waiting',
      loaded: 0,
      rateLimited: true,
      secondsLeft: seconds - passed,
    })),
  );
});

test('a 429 with no readable time is waited out over a whole window', async () => {
  const { status } = await request((_, passed) => (passed > 300 ? new Response('ok') : limited()));
  expect(status).toBe(200);
});

test('a rate limit that stays is named, with its remedies', async () => {
  const { error } = await request(() => limited());
  expect(error).toBeInstanceOf(NetworkError);
  expect(error.message).toMatch(/rate limit of hub\.invalid.*Wait 5 min.*HF_TOKEN/);
  expect(error.message).not.toContain('connection');
  const withToken = await request(() => limited(), { token: 'hf_secret' });
  expect(withToken.error.message).toMatch(/what has arrived is kept\.$/);
});

test('a wait of an hour is left to the user', async () => {
  const { error, requests } = await request(() => limited({ 'Retry-After': '3600' }));
  expect([error.message, requests]).toEqual([expect.stringContaining('Wait 60 min'), 1]);
});

test('a failing server is not called a rate limit', async () => {
  const { error, reports } = await request(() => new Response(null, { status: 503 }));
  expect(error.message).toContain('(status 503)');
  expect(reports[0]).toMatchObject({ phase: 'waiting', rateLimited: false });
});

test('a wait can be cancelled', async () => {
  const stop = new AbortController();
  setTimeout(() => stop.abort(), 2500);
  const { error, requests, reports } = await request(once({ RateLimit: '"api";r=0;t=280' }), {
    signal: stop.signal,
  });
  expect(error).toBeInstanceOf(CancelledError);
  expect([requests, reports.at(-1).secondsLeft]).toEqual([1, 279]);
});

test.each([
  [true, 62, '\r\x1b[KThe rate limit of hub.invalid was reached. Trying again\n'],
  [false, 3, 'The rate limit of hub.invalid was reached. Trying again in 0:01\n'],
])('the command line counts down, with isTTY %s in %i writes', async (isTTY, count, last) => {
  const written = [];
  const stderr = { isTTY, write: (text) => written.push(text) };
  const spy = vi.spyOn(process, 'stderr', 'get').mockReturnValue(stderr);
  await request(once({ RateLimit: '"api";r=0;t=60' }), { onProgress: downloadProgress() });
  spy.mockRestore();
  expect(written[0]).toContain('Trying again in 1:01');
  expect([written.length, written.at(-1)]).toEqual([count, last]);
});
