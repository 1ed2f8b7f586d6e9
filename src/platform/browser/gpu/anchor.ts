import type { InferenceSession, Tensor } from 'onnxruntime-common';
import { fromBase64 } from '../../../core/formats/base64.ts';
import { type OrtModule, runSession, sessionQueue } from '../../host-runtime.ts';

/** An ONNX graph of one node, y = Relu(x), for vectors of any length. */
const RELU = 'CAg6NQoMCgF4EgF5IgRSZWx1EgFnWhAKAXgSCwoJCAESBQoDEgFuYhAKAXkSCwoJCAESBQoDEgFuQgQKABAN';
/** An ONNX graph of one convolution, with a kernel of 2×2. */
const CONVOLUTION =
  'CAg6XQoPCgF4CgF3EgF5IgRDb252EgFnKh8IAQgBCAIIAhABQgF3ShAAAIA/AACAPwAAgD8AAIA/WhsKAXgSFgoUCAESEAoCCAEKAggBCgIIBAoCCARiCQoBeRIECgIIAUIECgAQDQ==';

function open(ort: OrtModule, graph: string): Promise<InferenceSession> {
  return ort.InferenceSession.create(fromBase64(graph), {
    executionProviders: ['webgpu'],
    preferredOutputLocation: 'gpu-buffer',
  });
}

/**
 * A session that is never released. ONNX Runtime binds buffers of its own device alone, makes that
 * device for its first session, and destroys it with its last.
 */
export function createAnchor(ort: OrtModule): Promise<InferenceSession> {
  return open(ort, RELU);
}

/** The runtime destroys the weights of a released session only when it next loads a convolution. */
export async function freeReleasedWeights(ort: OrtModule): Promise<void> {
  await sessionQueue.add(async () => (await open(ort, CONVOLUTION)).release());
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
