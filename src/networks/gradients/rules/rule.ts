import type { FloatType, Value } from '../../safetensors/graph-builder.ts';
import type { GraphNode } from '../forward-graph.ts';
import type { GradientWriter } from '../writer.ts';

/** One node of the forward graph, as its rule sees it. */
export interface BackwardStep {
  graph: GradientWriter;
  node: GraphNode;
  inputs: Value[];
  outputs: Value[];
  /** The gradient with respect to the first output. */
  gradient: Value;
  /** With respect to each output that the result depends on. */
  gradients: (Value | undefined)[];
  /** The type of the input whose gradient is wanted. */
  type: FloatType;
  /** Whether the graph may keep rearranged copies of weights, which is faster and takes memory. */
  mayCopyWeights: boolean;
  /** The values of an input that the rule lists in `integerInputs`, if the node has it. */
  integersAt(index: number): number[] | undefined;
}

/** An operator's vector-Jacobian product, written in standard operators. */
export interface GradientRule {
  /** The inputs that have a gradient. Default: the first alone. */
  inputs?: readonly number[] | 'all';
  /** The inputs whose values the rule reads. */
  integerInputs?: readonly number[];
  /** Names an attribute of this node that the rule does not cover, if it has one. */
  uncovered?(node: GraphNode): string | false;
  /** The gradient with respect to the input at `index`. */
  backward(step: BackwardStep, index: number): Value;
}

export function positiveAxis(axis: number, { shape }: Value): number {
  return axis < 0 ? axis + shape.length : axis;
}
