/** The graph of DINOv2 ViT-S/14 (Oquab et al., arXiv:2304.07193), as transformers' Dinov2Model runs it. */

import { range } from '../../core/math/numbers.ts';
import { attention } from '../safetensors/attention.ts';
import type { GraphRecipe } from '../safetensors/built-part.ts';
import { convolution } from '../safetensors/convolution.ts';
import type { GraphBuilder, Value } from '../safetensors/graph-builder.ts';
import { add, concat, gelu, linear, reshape, slice, transpose } from '../safetensors/layers.ts';
import { layerNorm } from '../safetensors/norms.ts';

const WIDTH = 384;
const HEADS = 6;
const LAYERS = 12;
const EPSILON = 1e-6;
const PATCH_SIDE = 14;
const PICTURE_SIDE = 224;
/** Patches along each side of our pictures, and of those that the network was last trained on. */
const GRID = PICTURE_SIDE / PATCH_SIDE;
const TRAINED_GRID = 37;

function patchRows(graph: GraphBuilder, maps: Value): Value {
  return transpose(graph, reshape(graph, maps, [WIDTH, GRID * GRID]), [1, 0]);
}

/** The class token's position stays, and the patches' positions are resized to our grid. */
function positions(graph: GraphBuilder): Value {
  const count = 1 + TRAINED_GRID ** 2;
  const stored = graph.weight('embeddings.position_embeddings', [1, count, WIDTH], [count, WIDTH]);
  const columns = transpose(graph, slice(graph, stored, 0, [1, count]), [1, 0]);
  const trained = reshape(graph, columns, [1, WIDTH, TRAINED_GRID, TRAINED_GRID]);
  const shape = [1, WIDTH, GRID, GRID];
  const inputs = [trained, undefined, undefined, graph.integers(shape)];
  const resized = graph.node('Resize', inputs, { mode: 'cubic' }, shape);
  return concat(graph, [slice(graph, stored, 0, [0, 1]), patchRows(graph, resized)], 0);
}

function transformerLayer(graph: GraphBuilder, name: string, input: Value): Value {
  const addScaled = (index: number, rows: Value, change: Value): Value => {
    const scale = graph.weight(`${name}.layer_scale${index}.lambda1`, [WIDTH]);
    return add(graph, rows, graph.node('Mul', [change, scale]));
  };
  const normal = layerNorm(graph, `${name}.norm1`, input, EPSILON);
  const projected = ['query', 'key', 'value'].map((kind) =>
    linear(graph, `${name}.attention.attention.${kind}`, normal, WIDTH),
  );
  const attended = attention(graph, projected, { batch: 1, heads: HEADS });
  const rows = addScaled(
    1,
    input,
    linear(graph, `${name}.attention.output.dense`, attended, WIDTH),
  );
  const renormal = layerNorm(graph, `${name}.norm2`, rows, EPSILON);
  const wide = gelu(graph, linear(graph, `${name}.mlp.fc1`, renormal, 4 * WIDTH));
  return addScaled(2, rows, linear(graph, `${name}.mlp.fc2`, wide, WIDTH));
}

/** Takes one picture with ImageNet's normalisation, and gives its class token. */
export const dinov2Recipe: GraphRecipe = {
  name: 'dinov2-small',
  config: {},
  inputs: [[1, 3, PICTURE_SIDE, PICTURE_SIDE]],
  unread: /\.mask_token$/,
  build(graph, [shape]) {
    const pixels = graph.cast(graph.input('pixel_values', shape), 'float32', graph.type);
    const patches = convolution(graph, 'embeddings.patch_embeddings.projection', pixels, WIDTH, {
      kernel: PATCH_SIDE,
      stride: PATCH_SIDE,
      padding: [0, 0],
    });
    const classToken = graph.weight('embeddings.cls_token', [1, 1, WIDTH], [1, WIDTH]);
    const tokens = concat(graph, [classToken, patchRows(graph, patches)], 0);
    let rows = add(graph, tokens, positions(graph));
    for (const index of range(LAYERS))
      rows = transformerLayer(graph, `encoder.layer.${index}`, rows);
    const first = slice(graph, rows, 0, [0, 1]);
    return graph.finish('class_token', layerNorm(graph, 'layernorm', first, EPSILON));
  },
};
