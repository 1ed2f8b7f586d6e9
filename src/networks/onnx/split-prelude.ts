/** Takes the work that is the same at every step out of a graph that runs in a loop. */

import { editGraph } from './edit.ts';
import { GRAPH, MODEL, NODE, TENSOR, TYPE } from './graph.ts';
import { halfValues } from './half-values.ts';
import { encode, Message } from './wire.ts';

export interface SplitGraph {
  /** Computes all that depends on the steady inputs alone. */
  prelude: Uint8Array;
  /** Takes the prelude's outputs in place of the steady inputs. */
  rest: Uint8Array;
}

/** The names that nodes read, with all that those names are computed from, short of `given`. */
function ancestorsOf(nodes: Message[], names: string[], given: string[] = []): Set<string> {
  const needed = new Set(names);
  for (const node of nodes.toReversed()) {
    const outputs = node.texts(NODE.output).filter((name) => name && !given.includes(name));
    if (outputs.some((name) => needed.has(name)))
      for (const name of [...node.texts(NODE.input), ...outputs]) needed.add(name);
  }
  return needed;
}

/** The part of a graph that computes `outputs`, with `inputs` as further ports. */
function extract(bytes: Uint8Array, inputs: string[], outputs: string[]): Uint8Array {
  const graph = new Message(bytes).child(MODEL.graph);
  const needed = ancestorsOf(graph.children(GRAPH.node), outputs, inputs);
  const known = graph.children(GRAPH.output).map((port) => port.text(1));
  const halves = halfValues(graph);
  const port = (field: number, name: string): Uint8Array => {
    const type = halves.has(name) ? TYPE.float16 : TYPE.float32;
    const typed = encode([[1, encode([[1, type]])]]);
    const content = encode([
      [1, name],
      [2, typed],
    ]);
    return encode([[field, content]]);
  };
  return editGraph(bytes, [
    ({ number, value, raw }) => {
      if (number === GRAPH.name) {
        const added = outputs.filter((name) => !known.includes(name));
        return [
          raw,
          ...inputs.map((name) => port(GRAPH.input, name)),
          ...added.map((name) => port(GRAPH.output, name)),
        ];
      }
      const field = new Message(value as Uint8Array);
      const names =
        number === GRAPH.node
          ? field.texts(NODE.output).filter((name) => name && !inputs.includes(name))
          : [field.text(number === GRAPH.initializer ? TENSOR.name : 1)];
      return names.some((name) => needed.has(name)) ? [raw] : [];
    },
  ]);
}

/** Splits a graph that Tidemark built, in which only floats come from the steady inputs. */
export function splitPrelude(bytes: Uint8Array, steadyInputs: string[]): SplitGraph {
  const graph = new Message(bytes).child(MODEL.graph);
  const portNames = (field: number): string[] => graph.children(field).map((port) => port.text(1));
  const steady = new Set(steadyInputs);
  const changing = new Set(portNames(GRAPH.input).filter((name) => !steady.has(name)));
  const crossing = new Set<string>();
  for (const node of graph.children(GRAPH.node)) {
    const [inputs, outputs] = [NODE.input, NODE.output].map((field) =>
      node.texts(field).filter(Boolean),
    );
    const fromSteady = inputs.filter((name) => steady.has(name));
    if (inputs.some((name) => changing.has(name))) {
      for (const name of outputs) changing.add(name);
      for (const name of fromSteady) crossing.add(name);
    } else if (fromSteady.length > 0) for (const name of outputs) steady.add(name);
  }
  const values = [...crossing];
  return {
    prelude: extract(bytes, [], values),
    rest: extract(bytes, values, portNames(GRAPH.output)),
  };
}
