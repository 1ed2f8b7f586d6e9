/** How long to wait after status 429, and when to give up. */

import { NetworkError } from '../../core/errors.ts';
import { formatDuration } from '../../core/formats/display.ts';

/** The Hub counts requests over fixed windows of five minutes. */
const WINDOW_SECONDS = 300;

/** How long to wait if the headers do not say, or CORS hides them. The sum is longer than the rate limit's window. */
const DEFAULT_WAITS = [20, 40, 60, 90, 120];

/** `Retry-After` holds either seconds or a date. */
export function retryAfterSeconds(headers: Headers): number | undefined {
  const value = headers.get('retry-after') ?? '';
  // The server's own time is preferred, since this machine's clock may be wrong.
  const now = Date.parse(headers.get('date') ?? '') || Date.now();
  const seconds = Number.isNaN(Number(value)) ? (Date.parse(value) - now) / 1000 : Number(value);
  return seconds > 0 ? seconds : undefined;
}

/** Reads `RateLimit: "api";r=0;t=55`, where `r` is the requests that remain, and `t` the seconds until the window ends. */
export function rateLimitSeconds(headers: Headers): number | undefined {
  const limits = (headers.get('ratelimit') ?? '').split(',').flatMap((limit) => {
    const seconds = /;\s*t=(\d+)/.exec(limit)?.[1];
    return seconds ? [{ seconds: Number(seconds), usedUp: /;\s*r=0\b/.test(limit) }] : [];
  });
  const reached = limits.some(({ usedUp }) => usedUp)
    ? limits.filter(({ usedUp }) => usedUp)
    : limits;
  // The time is in whole seconds, so one more makes sure that the window has ended.
  return reached.length > 0 ? Math.max(...reached.map(({ seconds }) => seconds)) + 1 : undefined;
}

/** The seconds to wait after `earlierWaits` waits in a row, or undefined if it is time to give up. */
export function rateLimitWait(asked: number | undefined, earlierWaits: number): number | undefined {
  if (earlierWaits >= DEFAULT_WAITS.length || (asked ?? 0) > 2 * WINDOW_SECONDS) return undefined;
  return asked ?? DEFAULT_WAITS[earlierWaits];
}

export function rateLimitError(host: string, asked?: number, token?: string): NetworkError {
  const wait = formatDuration(Math.max(asked ?? 0, WINDOW_SECONDS));
  const tokenRemedy = token?.trim()
    ? ''
    : ' On the Hugging Face Hub, an access token gives you a limit of your own: set HF_TOKEN, or enter it on the Models page.';
  return new NetworkError(
    `The rate limit of ${host} has been reached (status 429). Wait ${wait} and try again: what has arrived is kept.${tokenRemedy}`,
  );
}
