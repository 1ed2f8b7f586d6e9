import { hashOf } from '../../core/formats/hash.ts';
import type { Platform } from '../../core/host/platform.ts';
import type { Network } from '../../core/host/runtime.ts';
import { clamp } from '../../core/math/numbers.ts';
import { assertFinite } from '../../core/math/tensor.ts';
import { blankImage, type Box, type RgbImage } from '../../core/media/image.ts';
import type { OnProgress } from '../../core/progress.ts';
import { mapSeries, Queue } from '../../core/queue.ts';
import type { GradientNetworks } from '../gradients/gradient-networks.ts';
import { bindPart, openPart, type Part } from '../part.ts';
import {
  BATCH,
  coresOf,
  countBatches,
  cutTiles,
  eachPixel,
  LEVELS,
  maskOf,
  REACH,
  shapeOf,
} from './tiles.ts';

export const RIVAGAN_BITS = 32;

const COLOURS = shapeOf({ halo: 2 * REACH, channels: 3 });
const INSIDE = shapeOf({ halo: REACH, channels: 1 });

const INPUT_SHAPES = {
  attention: [COLOURS, INSIDE, [1, RIVAGAN_BITS]],
  residual: [shapeOf({ halo: 2 * REACH, channels: 4 }), INSIDE],
  decoder: [COLOURS, INSIDE, shapeOf({ halo: 0, channels: 1 })],
};

type Name = keyof typeof INPUT_SHAPES;

/** Told the share of one picture that is done. It may wait, or throw to cancel. */

/** The share of the encoder's time that goes to attention. */
const ATTENTION_SHARE = 0.6;

/** Adds in single precision and truncates, as the package does. */
function markedByte(byte: number, residual: number): number {
  const value = clamp(Math.fround(LEVELS[byte] + residual), -1, 1);
  return Math.floor(Math.fround(Math.fround(value + 1) * 127.5));
}

function decoderInputs(image: RgbImage, cores: readonly Box[]): Float32Array[] {
  return [cutTiles(image, cores), maskOf(image, cores, REACH), maskOf(image, cores, 0)];
}

/** RivaGAN's encoder and decoder for pictures of any size. Each network loads when it is first run. */
export class RivaGanNetworks {
  /** A hash of the weights. */
  readonly identity: string;
  readonly #platform: Platform;
  readonly #parts: Record<Name, Part>;
  readonly #loaded = new Map<Name, Network>();
  /** Keeps a network from being loaded twice, or freed while it runs. */
  readonly #queue = new Queue();

  private constructor(platform: Platform, parts: Record<Name, Part>) {
    this.#platform = platform;
    this.#parts = parts;
    this.identity = hashOf(Object.values(parts).map(({ identity }) => identity));
  }

  static async open(platform: Platform): Promise<RivaGanNetworks> {
    const files = platform.bundled('rivagan');
    return new RivaGanNetworks(platform, {
      attention: await openPart(files, 'attention.onnx'),
      residual: await openPart(files, 'residual.onnx'),
      decoder: await openPart(files, 'decoder.onnx'),
    });
  }

  async encode(image: RgbImage, bits: string, onProgress?: OnProgress): Promise<RgbImage> {
    const plane = await this.#attend(image, bits, (share) => onProgress?.(ATTENTION_SHARE * share));
    const marked = blankImage(image.width, image.height);
    const batches = countBatches(image);
    for (let batch = 0; batch < batches; batch++) {
      await onProgress?.(ATTENTION_SHARE + ((1 - ATTENTION_SHARE) * batch) / batches);
      const cores = coresOf(image, batch);
      const inputs = [cutTiles(image, cores, plane), maskOf(image, cores, REACH)];
      const residual = await this.#run('residual', inputs);
      eachPixel(image, cores, { halo: 0, channels: 3 }, (pixel, place) => {
        for (let channel = 0, at = 3 * pixel + 2; channel < 3; channel++, at--) {
          marked.data[at] = markedByte(image.data[at], residual[place + channel * BATCH]);
        }
      });
    }
    return marked;
  }

  /** The published decoder's output: a logit for each bit. */
  async decode(image: RgbImage, onProgress?: OnProgress): Promise<Float64Array> {
    const totals = new Float64Array(RIVAGAN_BITS);
    const batches = countBatches(image);
    for (let batch = 0; batch < batches; batch++) {
      await onProgress?.(batch / batches);
      const cores = coresOf(image, batch);
      const sums = await this.#run('decoder', decoderInputs(image, cores));
      for (const [place, sum] of sums.entries()) totals[Math.floor(place / BATCH)] += sum;
    }
    return totals.map((total) => total / (image.width * image.height));
  }

  /** The gradient of Σ weight × logit with respect to the picture, as red, green and blue planes from −1 to 1. */
  async decoderGradient(
    image: RgbImage,
    weights: ArrayLike<number>,
    gradients: GradientNetworks,
    onProgress?: OnProgress,
  ): Promise<Float32Array> {
    const area = image.width * image.height;
    const planes = new Float32Array(3 * area);
    const ofSums = new Float32Array(RIVAGAN_BITS * BATCH).map(
      (_, place) => weights[Math.floor(place / BATCH)],
    );
    const binding = { shapes: INPUT_SHAPES.decoder, outputs: [] };
    const batches = countBatches(image);
    for (let batch = 0; batch < batches; batch++) {
      await onProgress?.(batch / batches);
      const cores = coresOf(image, batch);
      const network = await gradients.load(this.#parts.decoder, binding, {
        objective: 'weighted sum',
      });
      const [tiles] = (await network.run(decoderInputs(image, cores), ofSums)).gradients;
      // Tiles overlap, so a pixel collects from each one that holds it.
      eachPixel(image, cores, { halo: 2 * REACH, channels: 3 }, (pixel, place) => {
        for (let channel = 0; channel < 3; channel++)
          planes[(2 - channel) * area + pixel] += tiles[place + channel * BATCH] / area;
      });
    }
    return planes;
  }

  release(): Promise<void> {
    return this.#queue.add(async () => {
      const networks = [...this.#loaded.values()];
      this.#loaded.clear();
      await mapSeries(networks, (network) => network.release());
    });
  }

  /** For each pixel, the message's signs weighted by the attention that it gives each bit. */
  async #attend(image: RgbImage, bits: string, onProgress: OnProgress): Promise<Float32Array> {
    const signs = Float32Array.from(bits, (bit) => (bit === '1' ? 1 : -1));
    const plane = new Float32Array(image.width * image.height);
    const batches = countBatches(image);
    for (let batch = 0; batch < batches; batch++) {
      await onProgress(batch / batches);
      const cores = coresOf(image, batch);
      const inputs = [cutTiles(image, cores), maskOf(image, cores, REACH), signs];
      const means = await this.#run('attention', inputs);
      eachPixel(image, cores, { halo: 0, channels: 1 }, (pixel, place) => {
        plane[pixel] = means[place];
      });
    }
    return plane;
  }

  #run(name: Name, inputs: Float32Array[]): Promise<Float32Array> {
    return this.#queue.add(async () => {
      const runtime = await this.#platform.runtime();
      const network =
        this.#loaded.get(name) ??
        (await bindPart(this.#parts[name], { shapes: INPUT_SHAPES[name], outputs: [] })(runtime));
      this.#loaded.set(name, network);
      const whole = inputs.map((input) => [input]);
      const [output] = await network.run(whole, 1);
      const values = await runtime.download(output);
      assertFinite(values, 'RivaGAN gave NaN or infinity. Try another backend.');
      return values;
    });
  }
}
