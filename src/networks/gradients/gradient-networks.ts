import type { Platform } from '../../core/host/platform.ts';
import { concatenate, dot, scale, sizeOf, type Tensor } from '../../core/math/tensor.ts';
import { type Binding, fixedSize, type Part } from '../part.ts';
import {
  type GradientNetwork,
  type GradientRequest,
  type GradientResult,
  loadGradient,
} from './gradient-network.ts';

/** Each holds the weights of its network, and each size of input needs one of its own. */
const MOST_LOADED = 4;
const LARGE_BYTES = 100 * 2 ** 20;

/** One item for a network. Its shapes leave out the batch, and `outputs` are as in a {@link Binding}. */
interface Item {
  inputs: readonly Tensor[];
  outputs: string[];
}

function withLength(values: Float32Array, length: number): Float32Array {
  if (values.length === length) return values;
  const padded = new Float32Array(length);
  padded.set(values);
  return padded;
}

/** Backward networks, each loaded when it is first needed. */
export class GradientNetworks {
  readonly #platform: Pick<Platform, 'runtime'>;
  readonly #loaded = new Map<string, GradientNetwork>();
  /** The shapes that each network was last loaded for. */
  readonly #shapes = new Map<string, string>();

  constructor(platform: Pick<Platform, 'runtime'>) {
    this.#platform = platform;
  }

  /** The network may be released at the next call, so ask again for each run. */
  async load(part: Part, binding: Binding, request: GradientRequest): Promise<GradientNetwork> {
    const key = JSON.stringify([part.identity, part.overflowsFp16, binding, request]);
    const loaded = this.#loaded.get(key);
    if (loaded) return loaded;
    // A large network's feature maps stay in memory with it, so another size of it takes its place.
    const shapes = JSON.stringify(binding.shapes);
    const isReplaced =
      part.size > LARGE_BYTES && (this.#shapes.get(part.identity) ?? shapes) !== shapes;
    if (this.#loaded.size === MOST_LOADED || isReplaced) await this.release();
    const network = await loadGradient(part, binding, request, await this.#platform.runtime());
    this.#loaded.set(key, network);
    this.#shapes.set(part.identity, shapes);
    return network;
  }

  /**
   * An export with a fixed batch gets copies of the item, and these have no weight in the objective.
   * Neither has any output past the length of `weights`.
   */
  async runItem(
    part: Part,
    { inputs, outputs }: Item,
    request: GradientRequest,
    weights: Float32Array,
    target?: Float32Array,
  ): Promise<GradientResult> {
    const batch = part.inputs.map((port) => fixedSize(port, 0)).find(Boolean) ?? 1;
    const shapes = inputs.map(({ shape }, index) =>
      part.inputs[index].dimensions.length > 0 ? [batch, ...shape] : [],
    );
    const network = await this.load(part, { shapes, outputs }, request);
    const { gradients, output } = await network.run(
      inputs.map(({ data }, index) => {
        const copies = sizeOf(shapes[index]) / data.length;
        return copies > 1 ? concatenate(new Array<Float32Array>(copies).fill(data)) : data;
      }),
      withLength(weights, network.outputLength),
      target && withLength(target, network.outputLength),
    );
    return {
      gradients: gradients.map((each) => each.subarray(0, each.length / batch)),
      output: output.subarray(0, weights.length),
    };
  }

  /** The gradient of Σ weights × the output, with respect to one input. */
  async weightedSum(
    part: Part,
    item: Item,
    weights: Float32Array,
    input = part.inputs[0].name,
  ): Promise<Float32Array> {
    // Weights of about one keep the gradients within the range of half precision.
    const size = Math.sqrt(dot(weights, weights) / weights.length) || 1;
    const request = { inputs: [input], objective: 'weighted sum' } as const;
    const { gradients } = await this.runItem(part, item, request, scale(weights.slice(), 1 / size));
    return scale(gradients[0], size);
  }

  async release(): Promise<void> {
    const networks = [...this.#loaded.values()];
    this.#loaded.clear();
    this.#shapes.clear();
    for (const network of networks) await network.release();
  }
}
