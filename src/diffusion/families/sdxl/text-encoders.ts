/** SDXL reads the states that enter the last layer of two CLIP text encoders, and a pooled vector of the second. */

import type { z } from 'zod';
import type { ModelFiles } from '../../../core/host/files.ts';
import { integer } from '../../../core/settings/schema.ts';
import type { Shape } from '../../../networks/part.ts';
import type { GraphBuilder, Value } from '../../../networks/safetensors/graph-builder.ts';
import { concat, linear, reshape } from '../../../networks/safetensors/layers.ts';
import { POSITION_IDS } from '../stable-diffusion/open-checkpoint.ts';
import {
  finalNorm,
  hiddenStates,
  readTextConfig,
  TEXT_RULES,
  type TextConfig,
} from '../stable-diffusion/text-encoder.ts';

/** The one output of either graph, with a row for each token. */
export const TOKEN_ROWS = 'token_rows';

const schema = TEXT_RULES.schema.extend({
  projection_dim: integer(1, 8192, 'Width of the pooled vector.').default(512),
  eos_token_id: integer(0, 1e6, 'The token that ends a prompt.').default(49407),
});
const fixed = { ...TEXT_RULES.fixed, architectures: ['CLIPTextModelWithProjection'] };

export type ProjectedTextConfig = z.output<typeof schema>;

export function readProjectedTextConfig(files: ModelFiles): Promise<ProjectedTextConfig> {
  return readTextConfig(files, 'text_encoder_2/', { ...TEXT_RULES, schema, fixed });
}

function finishRows(graph: GraphBuilder, rows: Value, shape: Shape): Uint8Array {
  return graph.finish(TOKEN_ROWS, reshape(graph, rows, [...shape, rows.shape[1]]));
}

/** The tensors that {@link buildFirstEncoder} has no use for. */
export function unreadByFirstEncoder({ num_hidden_layers: layers }: TextConfig): RegExp {
  return new RegExp(`${POSITION_IDS.source}|final_layer_norm\\.|\\.layers\\.${layers - 1}\\.`);
}

export function buildFirstEncoder(
  graph: GraphBuilder,
  config: TextConfig,
  [shape]: readonly Shape[],
): Uint8Array {
  const layers = config.num_hidden_layers - 1;
  return finishRows(graph, hiddenStates(graph, config, shape, layers)[layers], shape);
}

/** A row holds the token's state, and then what the pooled vector is if the prompt ends at that token. */
export function buildSecondEncoder(
  graph: GraphBuilder,
  config: ProjectedTextConfig,
  [shape]: readonly Shape[],
): Uint8Array {
  const [penultimate, last] = hiddenStates(graph, config, shape).slice(-2);
  const normal = finalNorm(graph, config, last);
  const projected = linear(graph, 'text_projection', normal, config.projection_dim, {
    bias: false,
  });
  return finishRows(graph, concat(graph, [penultimate, projected], 1), shape);
}
