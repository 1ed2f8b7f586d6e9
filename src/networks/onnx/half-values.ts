import { attributeOf } from './edit.ts';
import { ATTRIBUTE, GRAPH, NODE, TENSOR, TYPE } from './graph.ts';
import type { Message } from './wire.ts';

const NEVER_FLOAT = new Set([
  ...['Shape', 'Size', 'ArgMax', 'ArgMin', 'NonZero', 'IsNaN', 'IsInf'],
  ...['Equal', 'Greater', 'GreaterOrEqual', 'Less', 'LessOrEqual'],
]);
const TYPED_BY_SECOND_INPUT = new Set(['Where', 'CastLike']);

function givesHalves(node: Message, halves: ReadonlySet<string>): boolean {
  const operator = node.text(NODE.operator);
  const stated = attributeOf(node, 'to') ?? attributeOf(node, 'dtype');
  if (stated) return stated.integers(ATTRIBUTE.integer)[0] === TYPE.float16;
  const value = attributeOf(node, 'value')?.children(ATTRIBUTE.tensor).at(0);
  if (value) return value.integers(TENSOR.type)[0] === TYPE.float16;
  if (NEVER_FLOAT.has(operator)) return false;
  return halves.has(node.texts(NODE.input)[TYPED_BY_SECOND_INPUT.has(operator) ? 1 : 0]);
}

/** The names of a graph's values that are fp16. */
export function halfValues(graph: Message): Set<string> {
  const weights = graph
    .children(GRAPH.initializer)
    .filter((tensor) => tensor.integers(TENSOR.type)[0] === TYPE.float16);
  const inputs = graph
    .children(GRAPH.input)
    .filter((port) => port.child(2).child(1).integers(1)[0] === TYPE.float16);
  const halves = new Set([
    ...weights.map((tensor) => tensor.text(TENSOR.name)),
    ...inputs.map((port) => port.text(1)),
  ]);
  for (const node of graph.children(GRAPH.node))
    if (givesHalves(node, halves))
      for (const name of node.texts(NODE.output)) if (name) halves.add(name);
  return halves;
}
