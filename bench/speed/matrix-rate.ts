import * as native from 'onnxruntime-node';
import * as web from 'onnxruntime-web';
import { range } from '../../src/core/math/numbers.ts';
import { mapSeries } from '../../src/core/queue.ts';
import { Random } from '../../src/core/random/random.ts';
import { GraphBuilder } from '../../src/networks/safetensors/graph-builder.ts';
import { median, secondsOf } from '../support.ts';

const SIDE = 1024;

/** The GFLOP/s of one core on a large matrix product, which is the most that plain convolutions can reach. */
export async function matrixRate(backend: 'native' | 'wasm'): Promise<number> {
  const ort = backend === 'native' ? native : web;
  ort.env.wasm.numThreads = 1;
  const graph = new GraphBuilder(new Map(), 'float32');
  const matrix = graph.input('matrix', [SIDE, SIDE]);
  const bytes = graph.finish('square', graph.node('MatMul', [matrix, matrix]));
  const session = await ort.InferenceSession.create(bytes, { intraOpNumThreads: 1 });
  const feeds = { matrix: new ort.Tensor(new Random(0).normals(SIDE ** 2), [SIDE, SIDE]) };
  const seconds = await mapSeries(range(9), () => secondsOf(() => session.run(feeds)));
  await session.release();
  return (2 * SIDE ** 3) / median(seconds) / 1e9;
}
