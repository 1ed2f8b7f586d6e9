import { InputError, withErrorContext } from '../../core/errors.ts';
import { hashOf } from '../../core/formats/hash.ts';
import type { ModelFile } from '../../core/host/files.ts';
import { sum } from '../../core/math/numbers.ts';
import { readGraph } from '../onnx/graph.ts';
import type { Part, Shape } from '../part.ts';
import { GraphBuilder, MISMATCH_REMEDY, WEIGHTS_FILE } from './graph-builder.ts';
import { readShardHeaders, type Shard } from './shards.ts';

/** Raise this when a built graph's output changes, so that stored results are not reused. */
const GRAPH_VERSION = 1;

/** How to build one network from a weights file. */
export interface GraphRecipe {
  name: string;
  /** Every setting that the graph follows. It is part of the network's identity. */
  config: object;
  /** The dimensions of each input, with a name for each size that is left open. */
  inputs: (number | string)[][];
  /** The stored tensors that the network has no use for. */
  unread?: RegExp;
  /** Set for a network that measures, which the choice of precision must not move. */
  alwaysFp32?: boolean;
  build(graph: GraphBuilder, shapes: readonly Shape[]): Uint8Array;
}

/** Stands for open sizes in the trial build. It can be halved as often as any config allows. */
const TRIAL_SIDE = 128;

/**
 * The networks whose weights one safetensors file holds, or the shards of one. Each graph is built once
 * for trial, so that a missing, misshapen or surplus tensor is named before anything is loaded.
 */
export function openBuiltParts(
  path: string,
  weights: ModelFile | Shard[],
  recipes: readonly GraphRecipe[],
): Promise<Part[]> {
  const shards = Array.isArray(weights) ? weights : [{ name: WEIGHTS_FILE, file: weights }];
  return withErrorContext(path, async () => {
    const digests: string[] = [];
    for (const { file } of shards) digests.push(await file.digest());
    const tensors = await readShardHeaders(shards);
    const isUnread = (name: string): boolean => recipes.some(({ unread }) => unread?.test(name));
    const unused = new Set([...tensors.keys()].filter((name) => !isUnread(name)));
    const parts = recipes.map((recipe): Part => {
      const trial = new GraphBuilder(tensors, 'float32');
      const trialShapes = recipe.inputs.map((dimensions) =>
        dimensions.map((size, axis) => (typeof size === 'number' ? size : axis ? TRIAL_SIDE : 1)),
      );
      const info = readGraph(recipe.build(trial, trialShapes));
      for (const name of trial.used) unused.delete(name);
      return {
        ...info,
        inputs: info.inputs.map((port, index) => ({ ...port, dimensions: recipe.inputs[index] })),
        outputs: info.outputs.map((port) => ({
          ...port,
          dimensions: port.dimensions.map(() => ''),
        })),
        path,
        file: shards[0].file,
        externalData: shards,
        size: sum(shards.map(({ file }) => file.size)),
        identity: hashOf([...digests, recipe.name, recipe.config, GRAPH_VERSION]),
        alwaysFp32: recipe.alwaysFp32,
        buildGraph(shapes, { halfPrecision, ...options }) {
          const graph = new GraphBuilder(tensors, halfPrecision ? 'float16' : 'float32');
          graph.mostBytes = options.mostBytes ?? Infinity;
          graph.tune(options.tuning ?? {});
          graph.openBatch = options.openBatch ?? false;
          graph.keepsFilters = options.keepsFilters ?? false;
          return recipe.build(graph, shapes);
        },
      };
    });
    if (unused.size > 0)
      throw new InputError(
        `config.json has no place for the tensor ${[...unused][0]}. ${MISMATCH_REMEDY}`,
      );
    return parts;
  });
}
