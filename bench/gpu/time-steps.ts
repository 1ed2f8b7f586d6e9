/** Times guided steps of Stable Diffusion 1.5 and of its peer. It runs in a browser's worker. */

import { fromBase64 } from '../../src/core/formats/base64.ts';
import type { Platform } from '../../src/core/host/platform.ts';
import type { Model } from '../../src/diffusion/model.ts';
import { emptyCheckpoint } from './empty-checkpoints.ts';
import { sampleGuided, withNetworks } from './loops.ts';
import { withPeer } from './peer.ts';

export interface TimingOptions {
  /** Of the picture, in pixels. */
  side: number;
  steps: number;
  /** The content of peer.onnx.gz, in Base64. Without it, Tidemark's own graph is timed. */
  peer?: string;
}

/** The seconds of each step but the first, which loads the network and compiles its shaders. */
export async function timeSteps(
  platform: Platform,
  { side, steps, peer }: TimingOptions,
): Promise<number[]> {
  const own = await emptyCheckpoint('sd15', platform);
  const model: Model = peer ? await withPeer(own, fromBase64(peer)) : own;
  const ends: number[] = [];
  // A preview reads each step's result back, so no step overlaps the next.
  const preview = (): void => void ends.push(performance.now() / 1000);
  await withNetworks(model, await platform.runtime(), side, (networks) =>
    sampleGuided(networks, '', steps + 1, { preview }),
  );
  return ends.slice(1).map((end, index) => end - ends[index]);
}
