import { join } from 'node:path';
import { nodePlatform } from '../../src/platform/node/index.ts';
import { startHub } from './hub.ts';

/** A local Hub that serves the folders of `root`, with a platform that downloads from it and its runtime. */
export async function startHubPlatform(root) {
  const hub = await startHub(root);
  const platform = nodePlatform({ cache: join(root, 'cache'), transfers: { endpoint: hub.url } });
  return { hub, platform, cpu: await platform.runtime() };
}
