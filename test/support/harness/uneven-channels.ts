import { hashBytes } from '../../../src/core/formats/hash.ts';
import { bindPart, openPart } from '../../../src/networks/part.ts';
import { GraphBuilder } from '../../../src/networks/safetensors/graph-builder.ts';
import { browserPlatform } from '../../../src/platform/browser/index.ts';
import { normals } from '../pattern.ts';

/** The output of an ONNX file with one convolution of six channels, whose weights are stored as halves. */
export async function convolveSixChannels(modelsUrl, backend, isBuilt) {
  const shape = [1, 6, 8, 8];
  const graph = new GraphBuilder(new Map(), 'float32');
  const halves = graph.floats([...normals(1, 4 * 6 * 9)], [4, 6, 3, 3], 'float16');
  const inputs = [graph.input('x', shape), graph.cast(halves, 'float16', 'float32')];
  const bytes = graph.finish('y', graph.node('Conv', inputs, {}, [1, 4, 6, 6]));
  const file = {
    size: bytes.length,
    bytes: async () => bytes,
    digest: async () => hashBytes(bytes),
  };
  const part = await openPart({ open: async () => file }, 'six.onnx');
  const runtime = await (await browserPlatform({ modelsUrl, backend })).runtime();
  // The runtime folds the cast, so the GPU needs no half precision.
  const single = {
    ...part,
    types: new Set(['float32']),
    ...(isBuilt && { buildGraph: () => bytes }),
  };
  const network = await bindPart(single, { shapes: [shape], outputs: [], plainOperators: true })(
    runtime,
  );
  const [output] = await network.run([[normals(2, 6 * 64)]], 1);
  return [...(await runtime.download(output))];
}
