import { expect, test } from 'vitest';
import { encodePort, GraphBuilder } from '../../src/networks/safetensors/graph-builder.ts';
import { editGraph } from '../../src/networks/onnx/edit.ts';
import { GRAPH, readGraph, TYPE } from '../../src/networks/onnx/graph.ts';
import { widenHalves } from '../../src/networks/onnx/widen-halves.ts';
import { encode } from '../../src/networks/onnx/wire.ts';
import { runOnce } from '../../src/networks/run-once.ts';
import { platform } from '../support/pixel-watermarks.ts';

test('a graph with ports and weights in half precision computes in single precision', async () => {
  const builder = new GraphBuilder(new Map(), 'float16');
  const input = builder.input('x', [2]);
  const built = builder.finish('y', builder.node('Mul', [input, builder.floats([1024, -0.5])]));
  const halfInput = [encode([[GRAPH.input, encodePort(input, TYPE.float16)]])];
  const graph = widenHalves(
    editGraph(built, [({ number }) => (number === GRAPH.input ? halfInput : undefined)]),
  );
  expect([...readGraph(graph).types]).toEqual(['float32']);
  const port = (name) => ({ name, type: 'float32', shape: [2] });
  const network = {
    name: 'widened',
    graph,
    inputs: [port('x')],
    output: port('y'),
    type: 'float32',
  };
  // Half precision holds neither result.
  const output = await runOnce(await platform.runtime(), network, [Float32Array.of(1000, 4097)]);
  expect([...output]).toEqual([1_024_000, -2048.5]);
});
