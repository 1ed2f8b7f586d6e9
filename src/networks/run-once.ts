import type { Port, Runtime } from '../core/host/runtime.ts';
import type { FloatType } from './safetensors/graph-builder.ts';

/** A graph that holds its own weights, and whose ports have fixed shapes. */
export interface SmallNetwork {
  name: string;
  graph: Uint8Array;
  inputs: Port[];
  output: Port;
  type: FloatType;
}

/** Loads the network, gives its output for one value of each input, and releases it. */
export async function runOnce(
  runtime: Runtime,
  { graph, type, ...spec }: SmallNetwork,
  values: Float32Array[],
): Promise<Float32Array> {
  const network = await runtime.load({
    ...spec,
    graph: () => Promise.resolve(graph),
    externalData: [],
    dimensions: {},
    usesHalves: type === 'float16',
    inLoop: false,
  });
  try {
    const inputs = values.map((value) => [value]);
    const [output] = await network.run(inputs, 1);
    return await runtime.download(output);
  } finally {
    await network.release();
  }
}
