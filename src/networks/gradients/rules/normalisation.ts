import { range } from '../../../core/math/numbers.ts';
import { sizeOf } from '../../../core/math/tensor.ts';
import { TYPE } from '../../onnx/graph.ts';
import type { Value } from '../../safetensors/graph-builder.ts';
import { reshape } from '../../safetensors/layers.ts';
import { type BackwardStep, positiveAxis, type GradientRule } from './rule.ts';

const USUAL_EPSILON = 1e-5;

/** One value for each channel, in a shape that broadcasts over the first input. */
function perChannel({ graph, inputs }: BackwardStep, values: Value): Value {
  return reshape(graph, values, [-1, ...inputs[0].shape.slice(2).map(() => 1)]);
}

/**
 * For y = scale · x̂ + bias with x̂ = (x − μ) / σ, and h = scale · ∂y: ∂x = (h − mean h − x̂ · mean(h x̂)) / σ.
 * It is computed in float32, because squares overflow in half precision.
 */
function standardised(step: BackwardStep, scale: Value, firstAxis: number): Value {
  const { graph, node, gradient, inputs, type } = step;
  const axes = range(inputs[0].shape.length).slice(firstAxis);
  const centre = (value: Value): Value => graph.apply('Sub', value, graph.mean(value, axes));
  const meanProduct = (first: Value, second: Value): Value =>
    graph.mean(graph.apply('Mul', first, second), axes);
  const centred = centre(graph.cast(inputs[0], type, 'float32'));
  const epsilon = graph.scalar(node.float('epsilon', USUAL_EPSILON), 'float32');
  const variance = graph.apply('Add', meanProduct(centred, centred), epsilon);
  const scaled = graph.cast(graph.apply('Mul', gradient, scale), type, 'float32');
  const slope = graph.apply('Div', meanProduct(scaled, centred), variance);
  const rest = graph.apply('Sub', centre(scaled), graph.apply('Mul', centred, slope));
  return graph.cast(graph.apply('Div', rest, graph.apply('Sqrt', variance)), 'float32', type);
}

const batchNormalization: GradientRule = {
  uncovered: (node) => node.integer('training_mode', 0) !== 0 && 'training_mode',
  backward(step) {
    const { graph, node, gradient, inputs, type } = step;
    const [scale, variance] = [inputs[1], inputs[4]].map((each) =>
      graph.node('Cast', [each], { to: TYPE.float32 }),
    );
    const epsilon = graph.scalar(node.float('epsilon', USUAL_EPSILON), 'float32');
    const deviation = graph.apply('Sqrt', graph.apply('Add', variance, epsilon));
    const factor = graph.cast(graph.apply('Div', scale, deviation), 'float32', type);
    return graph.apply('Mul', gradient, perChannel(step, factor));
  },
};

const softmax: GradientRule = {
  backward({ graph, node, gradient, outputs: [output] }) {
    const axis = positiveAxis(node.integer('axis', -1), output);
    const expected = graph.sum(graph.apply('Mul', gradient, output), [axis]);
    return graph.apply('Mul', graph.apply('Sub', gradient, expected), output);
  },
};

/** Shares each mean's gradient among the values that went into it. */
function averaged({ graph, gradient, inputs: [input], type }: BackwardStep, axes: number[]): Value {
  const kept = input.shape.map((size, axis) => (axes.includes(axis) ? 1 : size));
  const share = graph.scalar(sizeOf(kept) / sizeOf(input.shape), type);
  const each = graph.apply('Mul', reshape(graph, gradient, kept), share);
  return graph.node('Expand', [each, graph.integers(input.shape)]);
}

const reduceMean: GradientRule = {
  integerInputs: [1],
  uncovered: (node) => node.integer('noop_with_empty_axes', 0) !== 0 && 'noop_with_empty_axes',
  backward(step) {
    const [input] = step.inputs;
    const given = step.node.integers('axes') ?? step.integersAt(1) ?? [];
    const axes = given.length > 0 ? given : range(input.shape.length);
    return averaged(
      step,
      axes.map((axis) => positiveAxis(axis, input)),
    );
  },
};

export const NORMALISATION_RULES: Record<string, GradientRule> = {
  InstanceNormalization: {
    backward: (step) => standardised(step, perChannel(step, step.inputs[1]), 2),
  },
  LayerNormalization: {
    backward: (step) =>
      standardised(
        step,
        step.inputs[1],
        positiveAxis(step.node.integer('axis', -1), step.inputs[0]),
      ),
  },
  BatchNormalization: batchNormalization,
  Softmax: softmax,
  ReduceMean: reduceMean,
  GlobalAveragePool: {
    backward: (step) => averaged(step, range(step.inputs[0].shape.length).slice(2)),
  },
};
