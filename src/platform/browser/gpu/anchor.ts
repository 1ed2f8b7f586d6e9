import type { InferenceSession, Tensor } from 'onnxruntime-common';
import { type OrtModule, runSession } from '../../host-runtime.ts';

/** An ONNX graph of one node, y = Relu(x), for vectors of any length. */
const GRAPH =
  'CAg6NQoMCgF4EgF5IgRSZWx1EgFnWhAKAXgSCwoJCAESBQoDEgFuYhAKAXkSCwoJCAESBQoDEgFuQgQKABAN';

/**
 * A session that is never released. ONNX Runtime binds buffers of its own device alone, makes that
 * device for its first session, and destroys it with its last.
 */
export function createAnchor(ort: OrtModule): Promise<InferenceSession> {
  const bytes = Uint8Array.from(atob(GRAPH), (byte) => byte.charCodeAt(0));
  return ort.InferenceSession.create(bytes, {
    executionProviders: ['webgpu'],
    preferredOutputLocation: 'gpu-buffer',
  });
}

/**
 * A GPU buffer that ONNX Runtime owns. It forgets any other buffer after each run, which would
 * leave a captured graph pointing at nothing.
 */
export async function ownedBuffer(
  ort: OrtModule,
  anchor: InferenceSession,
  bytes: number,
): Promise<Tensor> {
  const x = new ort.Tensor(new Float32Array(4 * Math.ceil(bytes / 16)));
  return (await runSession(anchor, 'WebGPU', { x }, { y: null })).y;
}
