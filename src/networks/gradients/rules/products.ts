import { InputError } from '../../../core/errors.ts';
import { range } from '../../../core/math/numbers.ts';
import { transpose } from '../../safetensors/layers.ts';
import type { GradientRule } from './rule.ts';

const matMul: GradientRule = {
  inputs: 'all',
  backward({ graph, gradient, inputs }, index) {
    if (inputs.some(({ shape }) => shape.length < 2))
      throw new InputError('MatMul of a vector has no gradient here. Export it with matrices.');
    const { shape } = inputs[index];
    const other = inputs[1 - index];
    const rank = other.shape.length;
    const turned = transpose(graph, other, [...range(rank - 2), rank - 1, rank - 2]);
    const factors = index === 0 ? [gradient, turned] : [turned, gradient];
    const productShape = [...gradient.shape.slice(0, -2), ...shape.slice(-2)];
    return graph.sumTo(graph.node('MatMul', factors, {}, productShape), shape);
  },
};

const gemm: GradientRule = {
  uncovered: (node) => node.integer('transA', 0) !== 0 && 'transA',
  backward({ graph, node, gradient, inputs }) {
    const attributes = {
      transB: 1 - node.integer('transB', 0),
      alpha: { float: node.float('alpha', 1) },
    };
    return graph.node('Gemm', [gradient, inputs[1]], attributes);
  },
};

export const PRODUCT_RULES: Record<string, GradientRule> = { MatMul: matMul, Gemm: gemm };
