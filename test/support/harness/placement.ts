import * as ort from 'onnxruntime-web/webgpu';
import { sizeOf } from '../../../src/core/math/tensor.ts';
import { Networks } from '../../../src/diffusion/networks.ts';
import { openModel } from '../../../src/diffusion/open-model.ts';
import { browserPlatform } from '../../../src/platform/browser/index.ts';

/** For each network of a model on WebGPU, its operators by where ONNX Runtime's log says that they run. */
export async function placeOperators(modelsUrl, name) {
  const lines = [];
  for (const level of ['log', 'warn', 'error']) console[level] = (line) => lines.push(String(line));
  const create = ort.InferenceSession.create.bind(ort.InferenceSession);
  ort.InferenceSession.create = (graph, options) =>
    create(graph, { ...options, logSeverityLevel: 0 });

  const platform = await browserPlatform({ modelsUrl, backend: 'webgpu' });
  const [model, runtime, found] = [await openModel(name, platform), await platform.runtime(), {}];
  /** The check of the GPU really runs. */
  async function load(spec) {
    if (!spec.name.endsWith('.onnx')) return runtime.load(spec);
    lines.length = 0;
    const network = await runtime.load(spec);
    found[spec.name] = lines.flatMap(
      (line) => /(All nodes|Node\(s\)) placed on.*\d/.exec(line)?.[0] ?? [],
    );
    // Releasing loads a small graph of its own, which must not count.
    await network.release();
    // Placing is decided at loading, and the software GPU is slow.
    const length = spec.name.startsWith('text') ? 77 * 48 : sizeOf(networks.latentShape);
    return { run: async () => [new Float32Array(length)], release: async () => undefined };
  }
  const networks = new Networks(model, { ...runtime, load, free: () => undefined }, model.defaults);
  const [states] = await networks.encodePrompts(['']);
  await networks.denoise([{ latent: states, states }], 1, 1);
  await networks.decode(await networks.encode(states));
  return found;
}
