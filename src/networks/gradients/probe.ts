/**
 * A backward graph needs the shape of each value on its path, and a few lists of integers, such as the
 * bounds of a slice. Exporters leave these to be worked out at run time. One run of the forward graph
 * reports them all, so no operator needs a rule for its shapes.
 */

import { sum } from '../../core/math/numbers.ts';
import { TYPE } from '../onnx/graph.ts';
import type { Shape } from '../part.ts';
import { concat, reshape } from '../safetensors/layers.ts';
import type { GradientPath } from './forward-graph.ts';
import { ruleFor } from './rules/registry.ts';
import { GradientWriter } from './writer.ts';

export interface GraphFacts {
  shapes: ReadonlyMap<string, Shape>;
  integers: ReadonlyMap<string, number[]>;
}

export interface ShapeProbe {
  graph: Uint8Array;
  output: string;
  read(output: Float32Array): GraphFacts;
}

export function writeProbe(forward: Uint8Array, { nodes, opset }: GradientPath): ShapeProbe {
  const distinct = (names: (string | undefined)[]): string[] =>
    [...new Set(names)].filter((name): name is string => Boolean(name));
  const shaped = distinct(nodes.flatMap(({ inputs, outputs }) => [...inputs, ...outputs]));
  const valued = distinct(
    nodes.flatMap((node) => ruleFor(node).integerInputs?.map((index) => node.inputs[index]) ?? []),
  );
  const graph = new GradientWriter(opset);
  const lists = [
    ...shaped.map((name) => graph.node('Shape', [{ name, shape: [] }])),
    ...valued.map((name) =>
      reshape(graph, graph.node('Cast', [{ name, shape: [] }], { to: TYPE.int64 }), [-1]),
    ),
  ];
  // The lengths of all lists come first.
  const pieces = [...lists.map((list) => graph.node('Shape', [list])), ...lists];
  const joined = concat(
    graph,
    pieces.map(({ name }) => ({ name, shape: [0] })),
    0,
  );
  return {
    // A size of −1 leaves the length open.
    graph: graph.appendTo(forward, { name: joined.name, shape: [-1] }, TYPE.int64),
    output: joined.name,
    read(output) {
      const rest = Array.from(output.subarray(lists.length));
      const lengths = output.subarray(0, lists.length);
      if (sum(lengths) !== rest.length)
        throw new Error('The probe of a graph gave a wrong length.');
      const values = Array.from(lengths, (length) => rest.splice(0, length));
      return {
        shapes: new Map(shaped.map((name, index) => [name, values[index]])),
        integers: new Map(valued.map((name, index) => [name, values[shaped.length + index]])),
      };
    },
  };
}
