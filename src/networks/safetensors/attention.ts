import { range } from '../../core/math/numbers.ts';
import type { GraphBuilder, Value } from './graph-builder.ts';
import { add, concat, multiplyBy, reshape, slice, transpose } from './layers.ts';

/** The most that one piece's scores may take. WebGPU binds at most 128 MiB by default. */
const SCORE_BYTES = 64 * 2 ** 20;
/** Added to a score to hide it. It is finite in half precision, and its exponential is zero. */
const HIDDEN = -30_000;
/** Flash attention keeps a whole head in each thread's registers. This is the widest of Stable Diffusion's denoisers. */
const MOST_FUSED_DEPTH = 160;

export interface AttentionOptions {
  batch: number;
  heads: number;
  /** Whether a token sees only itself and those before it. */
  causal?: boolean;
  /** Whether the scores are computed in float32 even in a half-precision graph. */
  upcast?: boolean;
}

/** The queries are taken in pieces, because all scores of one 512×512 picture would take 512 MiB. */
function plainAttention(
  graph: GraphBuilder,
  [query, key, value]: readonly Value[],
  { batch, heads, causal, upcast }: AttentionOptions,
): Value {
  const depth = query.shape[1] / heads;
  const queryCount = query.shape[0] / batch;
  const keyCount = key.shape[0] / batch;
  const scoreType = upcast ? 'float32' : graph.type;
  const byHead = (rows: Value, order: number[]): Value =>
    transpose(graph, reshape(graph, rows, [batch, rows.shape[0] / batch, heads, depth]), order);
  // Scaling comes before the product, so that half-precision scores overflow later.
  const scaled = byHead(multiplyBy(graph, query, depth ** -0.5), [0, 2, 1, 3]);
  const queries = graph.cast(scaled, graph.type, scoreType);
  const keys = graph.cast(byHead(key, [0, 2, 3, 1]), graph.type, scoreType);
  const values = byHead(value, [0, 2, 1, 3]);
  const step = Math.max(1, Math.floor(SCORE_BYTES / (4 * batch * heads * keyCount)));
  const pieces = range(Math.ceil(queryCount / step)).map((index) => {
    const start = index * step;
    const count = Math.min(step, queryCount - start);
    const piece = count < queryCount ? slice(graph, queries, 2, [start, start + count]) : queries;
    let scores = graph.node('MatMul', [piece, keys], {}, [batch, heads, count, keyCount]);
    if (causal) {
      const mask = range(count).flatMap((row) =>
        range(keyCount).map((column) => (column > start + row ? HIDDEN : 0)),
      );
      scores = add(graph, scores, graph.floats(mask, [count, keyCount], scoreType));
    }
    const weights = graph.cast(graph.node('Softmax', [scores]), scoreType, graph.type);
    return graph.node('MatMul', [weights, values], {}, piece.shape);
  });
  return reshape(graph, transpose(graph, concat(graph, pieces, 2), [0, 2, 1, 3]), query.shape);
}

/** The runtime's flash attention, which never writes the scores out. */
function fusedAttention(
  graph: GraphBuilder,
  projected: readonly Value[],
  { batch, heads }: AttentionOptions,
): Value {
  const items = projected.map((rows) =>
    reshape(graph, rows, [batch, rows.shape[0] / batch, rows.shape[1]]),
  );
  const [attended] = graph.contribNode('MultiHeadAttention', items, { num_heads: heads });
  return reshape(graph, attended, projected[0].shape);
}

/** Scaled dot-product attention on rows of features: the queries, the keys and the values. */
export function attention(
  graph: GraphBuilder,
  projected: readonly Value[],
  options: AttentionOptions,
): Value {
  const depth = projected[0].shape[1] / options.heads;
  const fitsKernel = !options.causal && depth % 4 === 0 && depth <= MOST_FUSED_DEPTH;
  const fuses = graph.fusesAttention && fitsKernel;
  return (fuses ? fusedAttention : plainAttention)(graph, projected, options);
}
