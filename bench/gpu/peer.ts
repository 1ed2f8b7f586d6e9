/** The denoiser that export_peer.py writes, with weights that are all zero. */

import { gunzipSync } from 'fflate';
import { type Model, modelFrom } from '../../src/diffusion/model.ts';
import { externalTensorsOf } from '../../src/networks/onnx/external-data.ts';
import { openPart } from '../../src/networks/part.ts';
import { paddedFile } from './empty-checkpoints.ts';

const PATH = 'peer.onnx';

/** Stable Diffusion 1.5 with the peer as its denoiser. `packed` is the content of peer.onnx.gz. */
export async function withPeer(model: Model, packed: Uint8Array): Promise<Model> {
  const graph = gunzipSync(packed);
  const ends = externalTensorsOf(graph).map(({ offset, length }) => offset + length);
  const weights = paddedFile(new Uint8Array(), Math.max(...ends));
  const open = (path: string): Promise<typeof weights> =>
    Promise.resolve(path === PATH ? paddedFile(graph) : weights);
  const part = await openPart({ open }, PATH);
  // With its batch fixed, the runtime works out all shapes at loading and can replay it, which is its best case.
  const [sample, ...others] = part.inputs;
  const inputs = [{ ...sample, dimensions: sample.dimensions.with(0, 2) }, ...others];
  const network = { ...part, inputs };
  return modelFrom('peer', { ...model, denoiser: { ...model.denoiser, network } });
}
