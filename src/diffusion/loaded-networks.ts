import { withErrorContext } from '../core/errors.ts';
import type { Network, Runtime, Vector } from '../core/host/runtime.ts';
import { assertFinite, type Tensor } from '../core/math/tensor.ts';
import { Stopwatch } from '../core/stopwatch.ts';
import { gainsFromRewrite, withFastConvolutions } from '../networks/convolutions/rewrite.ts';
import { type Binding, fixedSize, type Part, type Shape, specifyPart } from '../networks/part.ts';
import { checkPrecision, precisionOf } from '../networks/precision.ts';

/**
 * Runs a network on one item. `inputs` are in the graph's order, and their shapes leave out the
 * batch. The first of `outputs` that the graph has is taken, or else its first output.
 */
export type RunItem = (
  name: string,
  inputs: readonly (Tensor | undefined)[],
  outputs: string[],
) => Promise<Float32Array>;

function batchOf(part: Part): number {
  return fixedSize(part.inputs[0], 0) ?? 1;
}

/** The binding for one item. An export with a fixed batch is given copies of it. */
export function itemBinding(
  part: Part,
  shapes: readonly (Shape | undefined)[],
  outputs: string[],
): Binding {
  return { shapes: shapes.map((shape) => shape && [batchOf(part), ...shape]), outputs };
}

/** Networks by name. Each is loaded when it is first needed, once for each shape of its inputs. */
export class LoadedNetworks {
  readonly runtime: Runtime;
  readonly stopwatch = new Stopwatch();
  readonly #owner: string;
  readonly #parts: Readonly<Record<string, Part>>;
  readonly #loaded = new Map<string, Map<string, Network>>();

  /** `owner` names the model in errors. */
  constructor(owner: string, parts: Readonly<Record<string, Part>>, runtime: Runtime) {
    withErrorContext(owner, () => checkPrecision(Object.values(parts), runtime));
    this.#owner = owner;
    this.#parts = parts;
    this.runtime = runtime;
  }

  async #load(part: Part, binding: Binding): Promise<Network> {
    const { runtime } = this;
    const spec = await specifyPart(part, binding)(runtime);
    // Only a network that runs in a loop repays the time that the rewrite takes.
    const rewrites = spec.inLoop && gainsFromRewrite(part, runtime);
    return runtime.load(rewrites ? await withFastConvolutions(spec, runtime, part.file) : spec);
  }

  /** A network for these shapes. With `alone`, those of its name for other shapes are released first. */
  async get(name: string, binding: Binding, { alone = false } = {}): Promise<Network> {
    const key = JSON.stringify(binding.shapes);
    const loaded = this.#loaded.get(name)?.get(key);
    if (loaded) return loaded;
    if (alone) await this.release(name);
    const part = this.#parts[name];
    const network = await this.stopwatch.time('loading', () => this.#load(part, binding));
    this.#loaded.set(name, new Map(this.#loaded.get(name)).set(key, network));
    return network;
  }

  readonly runItem: RunItem = async (name, inputs, outputs) => {
    const part = this.#parts[name];
    const shapes = inputs.map((input) => input?.shape);
    // Each size of picture would hold its own weights and feature maps, which take over a gigabyte.
    const network = await this.get(name, itemBinding(part, shapes, outputs), { alone: true });
    // Loading has refused a graph with an input that nothing supplies.
    const copies = (inputs as Tensor[]).map(({ data }) =>
      new Array<Vector>(batchOf(part)).fill(data),
    );
    const [output] = await this.stopwatch.time(name, () => network.run(copies, batchOf(part)));
    return this.read(output, name);
  };

  /** Brings values back from the device, and refuses NaN and infinity. */
  async read(vector: Vector, source: string): Promise<Float32Array> {
    const values = await this.stopwatch.time(source, () => this.runtime.download(vector));
    const advice =
      precisionOf(this.#parts[source], this.runtime) === 'fp16'
        ? 'Half precision overflows on some GPUs: set the precision to fp32, or try another backend or a smaller size.'
        : 'Lower guidance_scale, or try another backend or a fresh copy of the model.';
    assertFinite(
      values,
      `${this.#owner}: ${source} gave NaN or infinity, so nothing was scored. ${advice}`,
    );
    return values;
  }

  /** Frees the networks of one name, or all. */
  async release(name?: string): Promise<void> {
    for (const each of name === undefined ? [...this.#loaded.keys()] : [name]) {
      const networks = [...(this.#loaded.get(each)?.values() ?? [])];
      this.#loaded.delete(each);
      for (const network of networks) await network.release();
    }
  }
}
