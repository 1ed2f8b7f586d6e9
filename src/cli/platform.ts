import type { TransferProgress } from '../core/file-store.ts';
import { formatBytes } from '../core/format.ts';
import type { Platform } from '../core/platform.ts';
import { nodePlatform } from '../platform/node/index.ts';
import { HERE, progressLine, tell } from './io.ts';

function downloadProgress(): (progress: TransferProgress) => void {
  let [current, show] = ['', progressLine()];
  return ({ path, phase, loaded, total }) => {
    if (phase === 'waiting') return tell(`Waiting for ${path}, then trying again`);
    if (phase === 'checking' || !total || total < 1e6) return;
    if (path !== current) [current, show] = [path, progressLine()];
    show(loaded / total, `of ${path} (${formatBytes(total)})`);
  };
}

export function commandPlatform(directory = HERE): Platform {
  return nodePlatform({ directory, transfers: { onProgress: downloadProgress() } });
}
