// Measures half precision on any runtime, in Node and in a browser's worker alike.

import { fromHalves, toHalves } from '../../src/core/math/half.ts';
import { mean, range } from '../../src/core/math/numbers.ts';
import { dot, sizeOf } from '../../src/core/math/tensor.ts';
import { AutoencoderNetworks } from '../../src/diffusion/autoencoder-networks.ts';
import { LoadedNetworks } from '../../src/diffusion/loaded-networks.ts';
import { openAutoencoder } from '../../src/diffusion/open-model.ts';
import { fromPlanes, toPlanes } from '../../src/core/media/image.ts';
import { chooseTuning } from '../../src/networks/device-check.ts';
import { readGraph } from '../../src/networks/onnx/graph.ts';
import { bindPart } from '../../src/networks/part.ts';
import { attention } from '../../src/networks/safetensors/attention.ts';
import { GraphBuilder } from '../../src/networks/safetensors/graph-builder.ts';
import { normaliseGroups } from '../../src/networks/safetensors/norms.ts';
import { sumError } from '../../src/networks/sum-check.ts';
import { largestGap, normals } from './pattern.ts';

/** Enough for the kernel that real layers get. */
const QUERIES = 64;
/** The width of a head in Stable Diffusion 1. */
const DEPTH = 40;

function exactAttention([queries, keys, values], count) {
  const row = (rows, index) => rows.subarray(index * DEPTH, (index + 1) * DEPTH);
  return range(QUERIES).flatMap((query) => {
    const weights = range(count).map((key) =>
      Math.exp(dot(row(queries, query), row(keys, key)) / Math.sqrt(DEPTH)),
    );
    const total = mean(weights);
    return range(DEPTH).map(
      (column) => mean(weights.map((weight, key) => weight * values[key * DEPTH + column])) / total,
    );
  });
}

/** The largest and the mean relative error of diffuse attention over values that have a mean, which is the worst case. */
export async function attentionError(runtime, count) {
  const shapes = [QUERIES, count, count].map((rows) => [rows, DEPTH]);
  const inputs = shapes.map(([rows], index) =>
    fromHalves(
      toHalves(normals(index, rows * DEPTH).map((value) => (index === 2 ? value + 1 : value / 2))),
    ),
  );
  const buildGraph = (_shapes, { tuning = {} }) => {
    const graph = new GraphBuilder(new Map(), 'float16').tune(tuning);
    const ports = shapes.map((shape, index) =>
      graph.cast(graph.input(`input${index}`, shape), 'float32', 'float16'),
    );
    return graph.finish('attended', attention(graph, ports, { batch: 1, heads: 1 }));
  };
  const part = {
    ...readGraph(buildGraph(shapes, {})),
    path: 'attention',
    externalData: [],
    buildGraph,
  };
  const network = await bindPart(part, { shapes, outputs: [] })(runtime);
  const [found] = await network.run(
    inputs.map((input) => [input]),
    1,
  );
  await network.release();
  const errors = exactAttention(inputs, count).map((exact, i) => found[i] / exact - 1);
  return { largest: Math.max(...errors.map(Math.abs)), bias: mean(errors) };
}

/** How far a plain group norm with a large epsilon is from the truth, after the device's check has run one with a small epsilon. */
export async function largeEpsilonError(runtime) {
  const shape = [1, 16, 8, 9];
  const graph = new GraphBuilder(new Map(), 'float16');
  const maps = graph.cast(graph.input('maps', shape), 'float32', 'float16');
  const affine = [1, 0].map((each) => graph.floats(new Array(16).fill(each)));
  const bytes = graph.finish(
    'normal',
    normaliseGroups(graph, maps, affine, { groups: 4, epsilon: 3 }),
  );
  const part = {
    ...readGraph(bytes),
    path: 'norm',
    file: { bytes: async () => bytes },
    externalData: [],
  };
  const network = await bindPart(part, { shapes: [shape], outputs: [] })(runtime);
  // With a variance of one, the values come out halved.
  const signs = Float32Array.from(range(sizeOf(shape)), (i) => (i % 2 ? 1 : -1));
  const [found] = await network.run([[signs]], 1);
  await network.release();
  return largestGap(
    found,
    signs.map((sign) => sign / 2),
  );
}

/** A picture after encoding and decoding, and whether its networks were loaded in half precision. */
export async function autoencoderRoundTrip(platform, name, image) {
  const runtime = await platform.runtime();
  const usesHalves = [];
  const load = (spec) => (usesHalves.push(spec.usesHalves), runtime.load(spec));
  const autoencoder = await openAutoencoder(name, platform);
  const loaded = new LoadedNetworks(name, autoencoder.networks, { ...runtime, load });
  const networks = new AutoencoderNetworks(autoencoder, loaded);
  const planes = await networks.decode(await networks.encode(toPlanes(image), image), image);
  await loaded.release();
  return { data: [...fromPlanes(planes, image.width, image.height).data], usesHalves };
}

/** All that the tests of half precision ask of one device. `image` has its bytes as a plain array. */
export async function measureHalfPrecision(platform, autoencoder, image) {
  const runtime = await platform.runtime();
  return {
    ownSumError: await sumError(runtime, false),
    needs: await chooseTuning(runtime, 'float16'),
    largeEpsilonError: await largeEpsilonError(runtime),
    attention: {
      4096: await attentionError(runtime, 4096),
      9216: await attentionError(runtime, 9216),
    },
    roundTrip: await autoencoderRoundTrip(platform, autoencoder, {
      ...image,
      data: Uint8Array.from(image.data),
    }),
  };
}
