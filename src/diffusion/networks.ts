import { DeviceError } from '../core/errors.ts';
import type { Runtime, Vector } from '../core/host/runtime.ts';
import { range } from '../core/math/numbers.ts';
import type { LatentShape } from '../core/math/tensor.ts';
import type { Stopwatch } from '../core/stopwatch.ts';
import type { Shape } from '../networks/part.ts';
import { AutoencoderNetworks } from './autoencoder-networks.ts';
import { Batches, HEAVY_BYTES, isOutOfMemory } from './batches.ts';
import { type Conditioning, textStatesOf } from './conditioner.ts';
import { DENOISER, DENOISER_OUTPUTS, denoiserInputs, type Query } from './denoiser.ts';
import { LoadedNetworks } from './loaded-networks.ts';
import { latentShapeOf, type Model } from './model.ts';
import { currentQuery, type ReleasedQuery } from './released-names.ts';
import type { Size } from './settings.ts';

/** Prompts whose conditioning is kept; at most 165 MB, for SDXL. */
const PROMPT_WINDOW = 256;

/** A model's networks for one image size. Each is loaded when it is first needed. */
export class Networks {
  readonly model: Model;
  readonly runtime: Runtime;
  readonly size: Size;
  /** The latent shape of one frame. */
  readonly latentShape: LatentShape;
  /** Of the whole latent, with an axis of frames after the channels if the model makes video. */
  readonly noiseShape: Shape;
  readonly autoencoder: AutoencoderNetworks;
  /** Latents denoised so far. */
  passes = 0;
  readonly stopwatch: Stopwatch;
  /** The prompts of the job in their order, so that a large conditioner can work ahead. */
  expectedPrompts: readonly string[] = [];
  readonly #batches: Batches;
  readonly #loaded: LoadedNetworks;
  readonly #conditionings = new Map<string, Conditioning>();

  constructor(model: Model, runtime: Runtime, { width, height, num_frames }: Size) {
    this.model = model;
    this.runtime = runtime;
    this.size = { width, height, ...(num_frames && { num_frames }) };
    this.latentShape = latentShapeOf(model, this.size);
    this.noiseShape = num_frames ? this.latentShape.toSpliced(1, 0, num_frames) : this.latentShape;
    this.#batches = new Batches(model.denoiser.network, runtime, this.noiseShape);
    this.#loaded = new LoadedNetworks(model.name, model.parts, runtime);
    this.stopwatch = this.#loaded.stopwatch;
    this.autoencoder = new AutoencoderNetworks(model.autoencoder, this.#loaded);
    this.autoencoder.checkSize(this.size);
  }

  /** The most latents that the denoiser takes at once. */
  get batch(): number {
    return this.#batches.largest;
  }

  /** Brings values back from the device, and refuses NaN and infinity. `source` names their network. */
  read(vector: Vector, source = DENOISER): Promise<Float32Array> {
    return this.#loaded.read(vector, source);
  }

  /** The conditioning of each prompt. */
  async condition(prompts: readonly string[]): Promise<Conditioning[]> {
    const { conditioner } = this.model;
    const kept = this.#conditionings;
    const wanted = new Set(['', ...prompts]);
    const isUnknown = (prompt: string): boolean => !kept.has(prompt);
    const isHeavy = Object.values(conditioner.networks).some(({ size }) => size > HEAVY_BYTES);
    const worksAhead = isHeavy && [...wanted].some(isUnknown);
    if (worksAhead) {
      const next = Math.max(0, this.expectedPrompts.indexOf(prompts[0]));
      for (const prompt of this.expectedPrompts.slice(next, next + PROMPT_WINDOW))
        wanted.add(prompt);
    }
    const missing = [...wanted].filter(isUnknown);
    for (const prompt of kept.keys()) {
      if (kept.size + missing.length <= PROMPT_WINDOW + 2) break;
      if (!wanted.has(prompt)) kept.delete(prompt);
    }
    for (const prompt of missing)
      kept.set(prompt, await conditioner.encode(prompt, this.#loaded.runItem, this.size));
    if (worksAhead)
      for (const name of Object.keys(conditioner.networks)) await this.#loaded.release(name);
    return prompts.map((prompt) => kept.get(prompt) as Conditioning);
  }

  /** The conditioning that guidance steers away from if there is no negative prompt. */
  async unguided(): Promise<Conditioning> {
    const [empty] = await this.condition(['']);
    return this.model.conditioner.unguided?.(empty) ?? empty;
  }

  /** The text states of each prompt's conditioning. */
  async encodePrompts(prompts: readonly string[]): Promise<Float32Array[]> {
    return (await this.condition(prompts)).map(textStatesOf);
  }

  async #denoiseBatch(
    group: readonly Query[],
    size: number,
    timestep: number,
    guidance: number,
  ): Promise<Vector[]> {
    const { denoiser } = this.model;
    const step = { noiseShape: this.noiseShape, timestep, guidance };
    const items = range(size).map((i) => denoiserInputs(denoiser, group[i] ?? group[0], step));
    // Some exports take one timestep for the whole batch, with no axis at all.
    const isShared = denoiser.network.inputs.map(({ dimensions }) => dimensions.length === 0);
    const { isOpen, largest } = this.#batches;
    const loadedSize = isOpen ? largest : size;
    const network = await this.#loaded.get(DENOISER, {
      shapes: items[0].map(
        (input, port) => input && (isShared[port] ? [] : [loadedSize, ...input.shape]),
      ),
      outputs: DENOISER_OUTPUTS,
      outputShape: [loadedSize, ...this.noiseShape],
      openBatch: isOpen,
      steadyInputs: Object.keys(group[0].conditioning),
    });
    const inputs = isShared.map((shared, port) =>
      items.slice(0, shared ? 1 : size).flatMap((item) => item[port]?.data ?? []),
    );
    const results = await this.stopwatch.time(DENOISER, () => network.run(inputs, size));
    this.runtime.free(results.slice(group.length));
    return results.slice(0, group.length);
  }

  /** The denoiser's output for each query. `guidance` is used by models that take it as an input. */
  async denoise(
    given: readonly (Query | ReleasedQuery)[],
    timestep: number,
    guidance: number,
  ): Promise<Vector[]> {
    const queries = given.map((query) => currentQuery(query, this.model.conditioner));
    const outputs: Vector[] = [];
    while (outputs.length < queries.length) {
      const size = this.#batches.sizeFor(queries.length - outputs.length);
      const group = queries.slice(outputs.length, outputs.length + size);
      try {
        outputs.push(...(await this.#denoiseBatch(group, size, timestep, guidance)));
      } catch (error) {
        // After a DeviceError nothing on the device can be trusted, so only a new worker can go on.
        if (error instanceof DeviceError || !isOutOfMemory(error) || !this.#batches.halve(size))
          throw error;
        await this.#loaded.release(DENOISER);
      }
    }
    this.passes += queries.length;
    return outputs;
  }

  /** Three planes in [-1, 1] to the mean of their latent, scaled to unit variance. */
  encode(planes: Float32Array): Promise<Float32Array> {
    return this.autoencoder.encode(planes, this.size);
  }

  decode(latent: Float32Array): Promise<Float32Array> {
    return this.autoencoder.decode(latent, this.size);
  }

  release(): Promise<void> {
    return this.#loaded.release();
  }
}
