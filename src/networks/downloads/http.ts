import { CancelledError, InputError, messageOf, NetworkError } from '../../core/errors.ts';
import type { Transfers } from '../../core/host/file-store.ts';
import { failureCause } from './failure-cause.ts';
import {
  rateLimitError,
  rateLimitSeconds,
  rateLimitWait,
  retryAfterSeconds,
} from './rate-limit.ts';

const STALL_MS = 60_000;

/** A temporary failure, after which the request is tried again. */
export class Interruption extends Error {
  /** Seconds to wait, if the server says. */
  readonly wait?: number;

  constructor(message?: string, wait?: number) {
    super(message);
    this.wait = wait;
  }
}

/** Status 429: the server works, and wants fewer requests. */
class RateLimited extends Interruption {}

/** No answer began. */
class Unanswered extends Interruption {
  /** Node's name for the cause. */
  code?: string;
}

/** A page for people came in place of a file. */
export class PageInstead extends Interruption {
  override message = 'a web page came instead';
}

export const PAGE_REMEDY =
  'The server, or the network that you are on, may want you to sign in, which Tidemark cannot do. Open the address in a browser to see, or download the files and give their folder.';

export function isPage({ status, headers }: Reply): boolean {
  return status === 200 && Boolean(headers.get('content-type')?.startsWith('text/html'));
}

function interruption(error: unknown, Kind = Interruption): Interruption {
  const code = (error as { cause?: { code?: string } } | undefined)?.cause?.code;
  return Object.assign(new Kind(code ?? messageOf(error)), { code });
}

async function remedyFor(error: Interruption, url: string): Promise<string> {
  if (error instanceof PageInstead) return PAGE_REMEDY;
  const cause = error instanceof Unanswered ? await failureCause(url, error.code) : undefined;
  return cause
    ? `${cause} What has arrived is kept.`
    : 'Check the connection and try again: what has arrived is kept.';
}

function sleep(seconds: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    const wake = (): void => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', wake);
      resolve();
    };
    const timer = setTimeout(wake, 1000 * seconds);
    signal?.addEventListener('abort', wake);
  });
}

export interface Reply {
  status: number;
  headers: Headers;
  /** Throws an `Interruption` if the connection breaks or stalls. */
  body: AsyncIterable<Uint8Array>;
  close(): void;
}

/** One request. Statuses that are worth another try are thrown as interruptions. */
async function request(
  method: 'GET' | 'HEAD',
  url: string,
  headers: Record<string, string>,
  signal?: AbortSignal,
): Promise<Reply> {
  const connection = new AbortController();
  const within = <T>(work: Promise<T>, Kind?: typeof Interruption): Promise<T> => {
    const timer = setTimeout(() => connection.abort(new Error('no answer for a minute')), STALL_MS);
    return work
      .catch((error: unknown) => Promise.reject(interruption(error, Kind)))
      .finally(() => clearTimeout(timer));
  };
  // The Hub refuses some referrers, and a model in our store must not fill the HTTP cache too.
  const options = {
    method,
    redirect: method === 'HEAD' ? 'manual' : 'follow',
    headers,
    referrerPolicy: 'no-referrer',
    credentials: 'omit',
    cache: 'no-store',
  } as const;
  const response = await within(
    fetch(url, {
      ...options,
      signal: AbortSignal.any([connection.signal, ...(signal ? [signal] : [])]),
    }),
    Unanswered,
  );
  const { status } = response;
  const lacksHead = method === 'HEAD' && status === 501;
  if (status === 408 || status === 429 || (status >= 500 && !lacksHead)) {
    connection.abort();
    const wait = retryAfterSeconds(response.headers);
    throw status === 429
      ? new RateLimited('status 429', wait ?? rateLimitSeconds(response.headers))
      : new Interruption(`status ${status}`, wait);
  }
  async function* body(): AsyncGenerator<Uint8Array> {
    const reader = response.body?.getReader();
    while (reader) {
      const next = await within(reader.read());
      if (next.done) break;
      yield next.value;
    }
  }
  return { status, headers: response.headers, body: body(), close: () => connection.abort() };
}

export function get(
  url: string,
  headers: Record<string, string>,
  signal?: AbortSignal,
): Promise<Reply> {
  return request('GET', url, headers, signal);
}

/** Does not follow a redirect, so that its headers can be read. */
export function head(
  url: string,
  headers: Record<string, string>,
  signal?: AbortSignal,
): Promise<Reply> {
  return request('HEAD', url, headers, signal);
}

export function refusal(url: string, status: number): InputError {
  const remedy =
    status === 401 || status === 403
      ? 'It is gated, private or misspelt. Check the name; for a gated model, accept its terms and give an access token.'
      : 'Check the address.';
  return new InputError(`${url} was refused with status ${status}. ${remedy}`);
}

export interface RetryOptions extends Transfers {
  url: string;
  /** How many failures in a row, with no progress between them, make it give up. */
  tries: number;
  progress?: () => number;
}

/** Waits, and reports the time left once a second, down to 0. */
async function countDown(
  seconds: number,
  rateLimited: boolean,
  { url, signal, onProgress }: RetryOptions,
): Promise<void> {
  const path = new URL(url).host;
  // Timers run late in a hidden tab, so the time left is read from the clock.
  const end = performance.now() + 1000 * seconds;
  for (let left = seconds; ; left = Math.max(0, end - performance.now()) / 1000) {
    onProgress?.({ path, phase: 'waiting', loaded: 0, rateLimited, secondsLeft: Math.ceil(left) });
    if (signal?.aborted) throw new CancelledError();
    if (left === 0) return;
    await sleep(Math.min(1, left), signal);
  }
}

/** Repeats `attempt` after interruptions, waiting longer each time. A rate limit is waited out, and is not counted in `tries`. */
export async function withRetries<T>(
  retryOptions: RetryOptions,
  attempt: (failures: number) => Promise<T>,
): Promise<T> {
  const { url, tries, signal, token, progress = () => 0 } = retryOptions;
  for (let failures = 0, rateLimitWaits = 0, furthest = progress(); ;) {
    try {
      return await attempt(failures);
    } catch (error) {
      if (signal?.aborted) throw new CancelledError();
      if (!(error instanceof Interruption)) throw error;
      if (error instanceof RateLimited) {
        const wait = rateLimitWait(error.wait, rateLimitWaits++);
        if (wait === undefined) throw rateLimitError(new URL(url).host, error.wait, token);
        await countDown(wait, true, retryOptions);
        continue;
      }
      if (progress() > furthest) [failures, rateLimitWaits, furthest] = [0, 0, progress()];
      else failures++;
      if (failures >= tries) {
        throw new NetworkError(
          `${url} could not be fetched (${error.message}). ${await remedyFor(error, url)}`,
        );
      }
      await countDown(Math.min(300, error.wait ?? 0.2 * 2 ** failures), false, retryOptions);
    }
  }
}
