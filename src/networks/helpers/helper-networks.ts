import { CancelledError, DeviceError, InputError, TidemarkError } from '../../core/errors.ts';
import { formatBytes } from '../../core/formats/display.ts';
import { parseJson } from '../../core/formats/text.ts';
import type { Platform } from '../../core/host/platform.ts';
import type { Network } from '../../core/host/runtime.ts';
import { assertFinite, type Tensor } from '../../core/math/tensor.ts';
import { mapSeries } from '../../core/queue.ts';
import { GradientNetworks } from '../gradients/gradient-networks.ts';
import { readText, requireFile } from '../model-files.ts';
import type { Releasable } from '../network-pool.ts';
import { exposeFeatures, FEATURES_AND_LOGITS } from '../onnx/expose-features.ts';
import { bindPart, openPart, type Part } from '../part.ts';
import { type GraphRecipe, openBuiltParts } from '../safetensors/built-part.ts';
import { DINOV2, downloadSourceOf, type Helper, RESNET18 } from './catalogue.ts';
import { dinov2Recipe } from './dinov2.ts';
import { type OpenedHelper, openHelper } from './open-helper.ts';
import { resnet18Recipe } from './resnet.ts';

export interface Call {
  /** The graph among the helper's files. Default: the first. */
  path?: string;
  /** Another graph to build from the same weights. */
  recipe?: GraphRecipe;
  /** In the graph's order, or a function that makes them for the graph at hand. */
  inputs: Tensor[] | ((part: Part) => Tensor[]);
  /** The output wanted. Default: the first. */
  output?: string | ((part: Part) => string);
}

/** Networks that stay loaded. Each size of input needs one of its own. */
const MOST_LOADED = 6;

/** The helpers that are published as weights alone, so that their graphs are built here. */
const RECIPES = new Map<Helper, GraphRecipe>([
  [DINOV2, dinov2Recipe],
  [RESNET18, resnet18Recipe],
]);

async function withFeatures(part: Part): Promise<Part> {
  const bytes = exposeFeatures(await part.file.bytes());
  const file = { ...part.file, path: undefined, bytes: () => Promise.resolve(bytes) };
  return {
    ...part,
    file,
    outputs: [{ name: FEATURES_AND_LOGITS, type: 'float32', dimensions: [] }],
  };
}

/** The helper networks of metrics and attacks, each opened and loaded when it is first needed. */
export class HelperNetworks {
  readonly platform: Platform;
  /** The backward networks of gradient attacks. */
  readonly gradients: GradientNetworks;
  readonly #sources: Readonly<Partial<Record<string, string>>>;
  readonly #kept = new Map<string, Promise<unknown>>();
  readonly #failed = new Set<string>();
  readonly #loaded = new Map<string, Network>();
  readonly #holders = new Map<string, Required<Releasable>>();

  /** `sources` gives paths that replace published files, by helper id. */
  constructor(platform: Platform, sources: Readonly<Partial<Record<string, string>>> = {}) {
    this.platform = platform;
    this.gradients = new GradientNetworks(platform);
    this.#sources = sources;
  }

  /** Makes a value once. A failure is kept too, so that a run does not wait for it at every sample. */
  once<T>(name: string, make: () => Promise<T>): Promise<T> {
    if (!this.#kept.has(name)) {
      const made = make();
      made.catch(() => this.#failed.add(name));
      this.#kept.set(name, made);
    }
    return this.#kept.get(name) as Promise<T>;
  }

  /** Makes a holder of networks once. They are released with the helpers', and it loads them again by itself. */
  keep<T extends Required<Releasable>>(name: string, make: () => T): T {
    if (!this.#holders.has(name)) this.#holders.set(name, make());
    return this.#holders.get(name) as T;
  }

  /** Lets the next job try again what has failed, such as a download. */
  forgetFailures(): void {
    for (const name of this.#failed) this.#kept.delete(name);
    this.#failed.clear();
  }

  /** Whether the experiment gives a file in place of this helper's own. */
  isReplaced({ id }: Helper): boolean {
    return this.#sources[id] !== undefined;
  }

  open(helper: Helper): Promise<OpenedHelper> {
    return this.once(helper.id, () =>
      openHelper(helper, this.platform, { source: this.#sources[helper.id] }).catch(
        (error: unknown) => {
          if (!(error instanceof TidemarkError) || error instanceof CancelledError) throw error;
          const from = downloadSourceOf(helper, this.platform.transfers);
          const size = from ? ` (${formatBytes(helper.bytes)} from ${from})` : '';
          throw new InputError(
            `needs the network "${helper.id}"${size}, or a file in its place. ${error.message}`,
          );
        },
      ),
    );
  }

  /** Fitted parameters that ship in `models/metrics`. */
  parameters<T>(name: string): Promise<T> {
    return this.once(
      name,
      async () => parseJson(await readText(this.platform.bundled('metrics'), name)) as T,
    );
  }

  /** One of a helper's networks, not yet loaded. */
  part(helper: Helper, path = helper.files[0], recipe = RECIPES.get(helper)): Promise<Part> {
    return this.once(`${helper.id} ${path} ${recipe?.name}`, async () => {
      const { files } = await this.open(helper);
      if (!recipe) return openPart(files, path);
      const [part] = await openBuiltParts(path, await requireFile(files, path), [
        { ...recipe, alwaysFp32: true },
      ]);
      return part;
    });
  }

  /** The networks that a user gave in place of a helper's published ones, which are all fp32. */
  async suppliedParts(helper: Helper): Promise<Part[]> {
    const paths = helper.files.filter((path) => /\.(onnx|safetensors)$/.test(path));
    return (await this.open(helper)).supplied
      ? mapSeries(paths, (path) => this.part(helper, path))
      : [];
  }

  async run(helper: Helper, { path = helper.files[0], ...call }: Call): Promise<Float32Array> {
    const plain = await this.part(helper, path, call.recipe);
    const part =
      call.output === FEATURES_AND_LOGITS
        ? await this.once(`${helper.id} ${path} features`, () => withFeatures(plain))
        : plain;
    const inputs = Array.isArray(call.inputs) ? call.inputs : call.inputs(part);
    const output = typeof call.output === 'function' ? call.output(part) : call.output;
    const runtime = await this.platform.runtime();
    const shapes = inputs.map(({ shape }) => shape);
    const name = JSON.stringify([helper.id, path, call.recipe?.name, shapes]);
    try {
      if (!this.#loaded.has(name) && this.#loaded.size === MOST_LOADED) await this.release();
      const network =
        this.#loaded.get(name) ??
        (await bindPart(part, { shapes, outputs: output ? [output] : [] })(runtime));
      this.#loaded.set(name, network);
      const values = await runtime.download(
        (
          await network.run(
            inputs.map(({ data }) => [data]),
            1,
          )
        )[0],
      );
      assertFinite(values, 'it gave NaN or infinity. Try another backend.');
      return values;
    } catch (error) {
      if (!(error instanceof TidemarkError) || error instanceof DeviceError) throw error;
      throw new InputError(`${helper.title}: ${error.message}`);
    }
  }

  async release(): Promise<void> {
    const networks = [...this.#loaded.values()];
    this.#loaded.clear();
    for (const network of [...networks, this.gradients, ...this.#holders.values()])
      await network.release();
  }
}
