import { InputError } from '../../core/errors.ts';
import { editGraph, encodeNode, integerAttribute } from './edit.ts';
import { GRAPH, MODEL, NODE, TYPE } from './graph.ts';
import { encode, Message } from './wire.ts';

export const FEATURES_AND_LOGITS = 'features_and_logits';

/** Makes a classifier give what goes into its last dense layer, and then what comes out of it. */
export function exposeFeatures(bytes: Uint8Array): Uint8Array {
  const graph = new Message(bytes).child(MODEL.graph);
  const dense = graph
    .children(GRAPH.node)
    .findLast((node) => ['Gemm', 'MatMul'].includes(node.text(NODE.operator)));
  if (!dense)
    throw new InputError('it has no dense layer, so it is not a classifier. Load an Inception-v3.');
  const joined = [dense.text(NODE.input), graph.child(GRAPH.output).text(1)];
  const floats = encode([[1, encode([[1, TYPE.float32]])]]);
  const added = [
    encodeNode('Concat', joined, FEATURES_AND_LOGITS, integerAttribute('axis', 1)),
    encode([
      [
        GRAPH.output,
        encode([
          [1, FEATURES_AND_LOGITS],
          [2, floats],
        ]),
      ],
    ]),
  ];
  // Replace the graph's first output by the joined one, and drop its other outputs.
  return editGraph(bytes, [
    ({ number }) => (number === GRAPH.output ? added.splice(0) : undefined),
  ]);
}
