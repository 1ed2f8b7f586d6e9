/**
 * Rewrites a graph's convolutions as matrix products on maps whose channels come last. Each stands
 * between two transposes, which the runtime cancels against those of its neighbours.
 */

import { isProcessor, type NetworkSpec, type Runtime } from '../../core/host/runtime.ts';
import { GraphNode, opsetOf } from '../gradients/forward-graph.ts';
import { probeGraph } from '../gradients/gradient-network.ts';
import { editGraph } from '../onnx/edit.ts';
import { GRAPH, MODEL } from '../onnx/graph.ts';
import { Message } from '../onnx/wire.ts';
import type { Part } from '../part.ts';
import { GraphBuilder, type Value } from '../safetensors/graph-builder.ts';
import { transpose } from '../safetensors/layers.ts';
import { orderByPlace, patchConvolution, shufflePixels } from './patches.ts';
import { blockwiseConvolution, winogradConvolution } from './winograd.ts';

type Convolution = typeof patchConvolution;

/** Winograd's filters take four times the memory. */
const MOST_BYTES = 32 * 2 ** 20;
/** With fewer channels, the copies cost more than they save. */
const FEWEST_CHANNELS = 16;

export function gainsFromRewrite(part: Part, runtime: Runtime): boolean {
  const isPlain = !part.buildGraph && part.externalData.length === 0 && !part.types.has('float16');
  return isProcessor(runtime) && isPlain && part.size <= MOST_BYTES;
}

function fasterFormOf(node: GraphNode, [maps, weights]: Value[]): Convolution | undefined {
  const allAre = (name: string, value: number, usual: number): boolean =>
    (node.integers(name) ?? [usual]).every((each) => each === value);
  const [filters, channels, side, otherSide] = weights.shape;
  const [, , height, width] = maps.shape;
  const isPlain =
    weights.shape.length === 4 &&
    side === otherSide &&
    node.integer('group', 1) === 1 &&
    node.text('auto_pad', 'NOTSET') === 'NOTSET' &&
    allAre('dilations', 1, 1);
  const [stride = 1] = node.integers('strides') ?? [];
  const isTiled = allAre('strides', stride, 1) && height % stride === 0 && width % stride === 0;
  if (!isPlain || !isTiled || Math.min(filters, channels * stride ** 2) < FEWEST_CHANNELS)
    return undefined;
  if (side === stride && allAre('pads', 0, 0)) return patchConvolution;
  if (side !== 3 * stride || !allAre('pads', stride, 0)) return undefined;
  return stride === 1 ? winogradConvolution : blockwiseConvolution;
}

/** The pixel shuffle that alone takes a node's result, if there is one. */
function shuffleAfter(
  node: GraphNode,
  nodes: GraphNode[],
  outputs: string[],
): GraphNode | undefined {
  const [name] = node.outputs;
  const users = nodes.filter(({ inputs }) => inputs.includes(name));
  if (users.length !== 1 || outputs.includes(name)) return undefined;
  return users.find((user) => user.operator === 'DepthToSpace' && user.text('mode', '') === 'CRD');
}

function writeConvolution(
  convolve: Convolution,
  [maps, ...filters]: Value[],
  name: string,
  blockSide?: number,
): Uint8Array {
  const graph = new GraphBuilder(new Map(), 'float32', `${name}/rewritten/`);
  const convolved = convolve(graph, [
    transpose(graph, maps, [0, 2, 3, 1]),
    ...filters.map((each) => (blockSide ? orderByPlace(graph, each, blockSide) : each)),
  ]);
  const result = blockSide ? shufflePixels(graph, convolved, blockSide) : convolved;
  graph.node('Transpose', [result], { perm: [0, 3, 1, 2] }, [], name);
  return graph.encodeFields();
}

/** The same network, whose results differ by rounding alone. */
export async function withFastConvolutions(
  spec: NetworkSpec,
  runtime: Runtime,
  file: Pick<Part['file'], 'bytes'>,
): Promise<NetworkSpec> {
  const source = await spec.graph();
  // A runtime that opens files itself is given a path.
  const bytes = typeof source === 'string' ? await file.bytes() : source;
  const model = new Message(bytes);
  const graph = model.child(MODEL.graph);
  const all = graph.children(GRAPH.node).map((message) => new GraphNode(message));
  const outputs = graph.children(GRAPH.output).map((port) => port.text(1));
  const nodes = all.filter(({ operator }) => operator === 'Conv');
  if (nodes.length === 0) return spec;
  const path = { nodes, opset: opsetOf(model), varying: new Set<string>() };
  const { shapes } = await probeGraph(runtime, { ...spec, inLoop: false }, bytes, path);

  /** What replaces a node, by the name of its result. */
  const replacements = new Map<string, Uint8Array[]>();
  for (const node of nodes) {
    const inputs = node.inputs.flatMap((name) =>
      name ? { name, shape: shapes.get(name) ?? [] } : [],
    );
    const convolve = fasterFormOf(node, inputs);
    if (!convolve) continue;
    const shuffle = shuffleAfter(node, all, outputs);
    const [name] = (shuffle ?? node).outputs;
    const fields = writeConvolution(convolve, inputs, name, shuffle?.integer('blocksize', 1));
    replacements.set(node.outputs[0], []).set(name, [fields]);
  }
  const rewritten = editGraph(bytes, [
    ({ number, value }) =>
      number === GRAPH.node
        ? replacements.get(new GraphNode(new Message(value as Uint8Array)).outputs[0])
        : undefined,
  ]);
  return { ...spec, graph: () => Promise.resolve(rewritten) };
}
