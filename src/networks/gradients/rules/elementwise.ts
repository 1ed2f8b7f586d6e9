import { TYPE } from '../../onnx/graph.ts';
import type { Value } from '../../safetensors/graph-builder.ts';
import type { BackwardStep, GradientRule } from './rule.ts';

/** An operator of one operand, from its derivative. */
function unary(derivative: (step: BackwardStep) => Value): GradientRule {
  return { backward: (step) => step.graph.apply('Mul', step.gradient, derivative(step)) };
}

/** An operator that broadcasts its operands. `backward` gives a gradient of the output's shape. */
function broadcasting(
  inputs: GradientRule['inputs'],
  backward: GradientRule['backward'],
): GradientRule {
  return {
    inputs,
    backward: (step, index) => step.graph.sumTo(backward(step, index), step.inputs[index].shape),
  };
}

/** 1 where the comparison holds, and 0 elsewhere. */
export function indicator(
  { graph, type }: BackwardStep,
  comparison: 'Equal' | 'Greater',
  first: Value,
  second: Value,
): Value {
  return graph.node('Cast', [graph.apply(comparison, first, second)], { to: TYPE[type] });
}

export const ELEMENTWISE_RULES: Record<string, GradientRule> = {
  Identity: { backward: ({ gradient }) => gradient },
  Cast: {
    backward: ({ graph, gradient, type }) => graph.node('Cast', [gradient], { to: TYPE[type] }),
  },
  Neg: { backward: ({ graph, gradient }) => graph.apply('Neg', gradient) },
  Add: broadcasting('all', ({ gradient }) => gradient),
  Sub: broadcasting('all', ({ graph, gradient }, index) =>
    index === 0 ? gradient : graph.apply('Neg', gradient),
  ),
  Mul: broadcasting('all', ({ graph, gradient, inputs }, index) =>
    graph.apply('Mul', gradient, inputs[1 - index]),
  ),
  Div: broadcasting('all', ({ graph, gradient, inputs, outputs }, index) => {
    const divided = graph.apply('Div', gradient, inputs[1]);
    return index === 0 ? divided : graph.apply('Neg', graph.apply('Mul', divided, outputs[0]));
  }),
  Pow: broadcasting([0], ({ graph, gradient, inputs: [base, given], type }) => {
    const exponent = graph.node('Cast', [given], { to: TYPE[type] });
    const lowered = graph.apply('Pow', base, graph.apply('Sub', exponent, graph.scalar(1, type)));
    return graph.apply('Mul', graph.apply('Mul', gradient, exponent), lowered);
  }),
  Exp: unary(({ outputs }) => outputs[0]),
  Sqrt: unary(({ graph, outputs, type }) =>
    graph.apply('Div', graph.scalar(0.5, type), outputs[0]),
  ),
  Sigmoid: unary(({ graph, outputs: [output] }) => {
    // This is 1 − output. Unlike Sub, it lets ONNX Runtime keep the memory layout of its convolutions.
    const rest = graph.node('HardSigmoid', [output], { alpha: { float: -1 }, beta: { float: 1 } });
    return graph.apply('Mul', output, rest);
  }),
  Tanh: unary(({ graph, outputs: [output], type }) =>
    graph.apply('Sub', graph.scalar(1, type), graph.apply('Mul', output, output)),
  ),
  Erf: unary(({ graph, inputs: [input], type }) => {
    const bell = graph.apply('Exp', graph.apply('Neg', graph.apply('Mul', input, input)));
    return graph.apply('Mul', bell, graph.scalar(2 / Math.sqrt(Math.PI), type));
  }),
  Relu: unary((step) =>
    indicator(step, 'Greater', step.outputs[0], step.graph.scalar(0, step.type)),
  ),
  Clip: unary((step) => indicator(step, 'Equal', step.outputs[0], step.inputs[0])),
};
