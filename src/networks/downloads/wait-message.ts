import type { TransferProgress } from '../../core/host/file-store.ts';

/** What the page and the terminal say in the phase `waiting`. */
export function waitMessage({ path, rateLimited, secondsLeft = 0 }: TransferProgress): string {
  const cause = rateLimited ? `The rate limit of ${path} was reached.` : `Waiting for ${path}.`;
  const clock = `${Math.floor(secondsLeft / 60)}:${String(secondsLeft % 60).padStart(2, '0')}`;
  return `${cause} Trying again${secondsLeft > 0 ? ` in ${clock}` : ''}`;
}
