/** The graph of transformers' CLIPTextModel. */

import { z } from 'zod';
import type { ModelFiles } from '../../../core/host/files.ts';
import { range } from '../../../core/math/numbers.ts';
import { choice, integer, number } from '../../../core/settings/schema.ts';
import type { Shape } from '../../../networks/part.ts';
import { attention } from '../../../networks/safetensors/attention.ts';
import type { GraphBuilder, Value } from '../../../networks/safetensors/graph-builder.ts';
import {
  add,
  gelu,
  linear,
  quickGelu,
  reshape,
  slice,
} from '../../../networks/safetensors/layers.ts';
import { layerNorm } from '../../../networks/safetensors/norms.ts';
import { type ConfigRules, readNetworkConfig, requireConsistent } from '../shared/config.ts';

const schema = z.object({
  vocab_size: integer(3, 1e6, 'Tokens.').default(49408),
  hidden_size: integer(1, 8192, 'Width of the states.').default(512),
  intermediate_size: integer(1, 32768, 'Width inside a layer.').default(2048),
  num_hidden_layers: integer(1, 64, 'Layers.').default(12),
  num_attention_heads: integer(1, 128, 'Heads.').default(8),
  max_position_embeddings: integer(3, 512, 'Longest prompt.').default(77),
  hidden_act: choice(['quick_gelu', 'gelu'], 'Activation.').default('quick_gelu'),
  layer_norm_eps: number(0, 1, 'Added to variances.').default(1e-5),
});
const fixed = { model_type: 'clip_text_model', architectures: ['CLIPTextModel'] };
/** These concern training, the pooled output or the saving of the file. */
const inert = [
  'attention_dropout',
  'dropout',
  'gradient_checkpointing',
  'initializer_factor',
  'initializer_range',
  'bos_token_id',
  'eos_token_id',
  'pad_token_id',
  'projection_dim',
  'dtype',
  'torch_dtype',
  'transformers_version',
];

export const TEXT_RULES = { schema, fixed, inert };

export type TextConfig = z.output<typeof schema>;

export async function readTextConfig<S extends z.ZodObject & z.ZodType<TextConfig>>(
  files: ModelFiles,
  folder: string,
  rules: ConfigRules<S>,
): Promise<z.output<S>> {
  const path = `${folder}config.json`;
  const config = await readNetworkConfig(files, path, rules);
  requireConsistent(
    config.hidden_size % config.num_attention_heads === 0,
    path,
    'num_attention_heads must divide hidden_size',
  );
  return config;
}

/** Some versions of transformers save the tensors under this prefix, and others under none. */
function rootOf(graph: GraphBuilder): string {
  return graph.tensors.has('final_layer_norm.weight') ? '' : 'text_model.';
}

/** A row for each token: as it is embedded, and then after each of the first `layers` layers. */
export function hiddenStates(
  graph: GraphBuilder,
  config: TextConfig,
  shape: Shape,
  layers = config.num_hidden_layers,
): Value[] {
  const [batch, length] = shape;
  const { hidden_size: width, layer_norm_eps: epsilon } = config;
  const root = rootOf(graph);
  const activate = config.hidden_act === 'gelu' ? gelu : quickGelu;
  const words = graph.weight(`${root}embeddings.token_embedding.weight`, [
    config.vocab_size,
    width,
  ]);
  const positions = graph.weight(`${root}embeddings.position_embedding.weight`, [
    config.max_position_embeddings,
    width,
  ]);
  const ids = graph.input('input_ids', shape, 'int32');
  const tokens = graph.node('Gather', [words, ids], {}, [batch, length, width]);
  const embedded = add(graph, tokens, slice(graph, positions, 0, [0, length]));
  let rows = reshape(graph, embedded, [batch * length, width]);
  const states = [rows];
  for (const index of range(layers)) {
    const name = `${root}encoder.layers.${index}`;
    const normal = layerNorm(graph, `${name}.layer_norm1`, rows, epsilon);
    const projected = ['q', 'k', 'v'].map((kind) =>
      linear(graph, `${name}.self_attn.${kind}_proj`, normal, width),
    );
    const heads = config.num_attention_heads;
    const attended = attention(graph, projected, { batch, heads, causal: true });
    rows = add(graph, rows, linear(graph, `${name}.self_attn.out_proj`, attended, width));
    const renormal = layerNorm(graph, `${name}.layer_norm2`, rows, epsilon);
    const wide = linear(graph, `${name}.mlp.fc1`, renormal, config.intermediate_size);
    rows = add(graph, rows, linear(graph, `${name}.mlp.fc2`, activate(graph, wide), width));
    states.push(rows);
  }
  return states;
}

export function finalNorm(graph: GraphBuilder, config: TextConfig, rows: Value): Value {
  return layerNorm(graph, `${rootOf(graph)}final_layer_norm`, rows, config.layer_norm_eps);
}

export function buildTextEncoder(
  graph: GraphBuilder,
  config: TextConfig,
  [shape]: readonly Shape[],
): Uint8Array {
  const last = hiddenStates(graph, config, shape)[config.num_hidden_layers];
  const states = reshape(graph, finalNorm(graph, config, last), [...shape, config.hidden_size]);
  return graph.finish('last_hidden_state', states);
}
