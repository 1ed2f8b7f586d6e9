import { formatBytes } from '../core/formats/display.ts';
import type { TransferProgress } from '../core/host/file-store.ts';
import { waitMessage } from '../networks/downloads/wait-message.ts';
import { progressLine, tell } from './io.ts';

const LOG_EVERY_SECONDS = 30;

/** A countdown on one line that a terminal rewrites, or an occasional line in a log. */
function waitLine(): (progress: TransferProgress) => void {
  let loggedAt: number | undefined;
  return (progress) => {
    const { secondsLeft = 0 } = progress;
    if (process.stderr.isTTY) {
      process.stderr.write(`\r\x1b[K${waitMessage(progress)}${secondsLeft > 0 ? '' : '\n'}`);
    } else if (secondsLeft === 0) {
      loggedAt = undefined;
    } else if (loggedAt === undefined || loggedAt - secondsLeft >= LOG_EVERY_SECONDS) {
      loggedAt = secondsLeft;
      tell(waitMessage(progress));
    }
  };
}

export function downloadProgress(): (progress: TransferProgress) => void {
  const showWait = waitLine();
  let current = '';
  let show = progressLine();
  return (progress) => {
    const { path, phase, loaded, total } = progress;
    if (phase === 'waiting') return showWait(progress);
    if (phase === 'checking' || !total || total < 1e6) return;
    if (path !== current) [current, show] = [path, progressLine()];
    show(loaded / total, `of ${path} (${formatBytes(total)})`);
  };
}
