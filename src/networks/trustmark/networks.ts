import { InputError } from '../../core/errors.ts';
import type { Platform } from '../../core/host/platform.ts';
import type { Network } from '../../core/host/runtime.ts';
import { assertFinite, type Tensor } from '../../core/math/tensor.ts';
import { mapSeries, Queue } from '../../core/queue.ts';
import { TRUSTMARK_NETWORKS, type TrustMarkVariant } from '../helpers/catalogue.ts';
import type { HelperNetworks } from '../helpers/helper-networks.ts';
import { readGraph } from '../onnx/graph.ts';
import { widenHalves } from '../onnx/widen-halves.ts';
import { bindPart, fixedSize, type Part } from '../part.ts';

/** The bits that the networks carry. */
export const WORD_BITS = 100;

export const ENCODING_SIDE = 256;

/** Which files are in use. */
export interface TrustMarkWeights {
  /** A hash of both. */
  identity: string;
  /** The SHA-256 of the encoder's file and of the decoder's. */
  digests: string[];
  /** Whether those are the known ones of Adobe's files. */
  arePublished: boolean;
}

type Role = 'encoder' | 'decoder';

/** The number of axes of each input. The encoder's may come in either order. */
const INPUT_AXES = { encoder: [2, 4], decoder: [4] };

const INTERFACES = {
  encoder: `takes a picture and ${WORD_BITS} bits, and gives a picture`,
  decoder: `takes a picture, and gives ${WORD_BITS} logits`,
};

function wrongInterface({ path }: Part, role: Role): InputError {
  return new InputError(
    `${path} is not TrustMark's ${role}, which ${INTERFACES[role]}. Check the file.`,
  );
}

function checkInputs(part: Part, role: Role): void {
  const axes = part.inputs.map(({ dimensions }) => dimensions.length).sort();
  if (axes.join() !== INPUT_AXES[role].join()) throw wrongInterface(part, role);
}

/**
 * By their size, Adobe's files are in half precision, which many GPUs lack. In single precision they
 * run on every device, and as the Python package's checkpoints do.
 */
async function inSinglePrecision(part: Part): Promise<Part> {
  if (!part.types.has('float16') || part.externalData.length > 0) return part;
  const bytes = widenHalves(await part.file.bytes());
  const file = { ...part.file, path: undefined, bytes: () => Promise.resolve(bytes) };
  return { ...part, ...readGraph(bytes), file };
}

/** One variant's encoder and decoder, on RGB planes from −1 to 1. Each loads when it is first run. */
export class TrustMarkNetworks {
  readonly weights: TrustMarkWeights;
  /** The side of the decoder's input, if its file fixes it. */
  readonly fixedDecodingSide?: number;
  readonly #platform: Platform;
  readonly #parts: Record<Role, Part>;
  readonly #loaded = new Map<Role, Network>();
  /** Keeps a network from being loaded twice, or freed while it runs. */
  readonly #queue = new Queue();

  private constructor(platform: Platform, parts: Record<Role, Part>, weights: TrustMarkWeights) {
    this.#platform = platform;
    this.#parts = parts;
    this.weights = weights;
    this.fixedDecodingSide = fixedSize(parts.decoder.inputs[0], -1);
  }

  static async open(
    variant: TrustMarkVariant,
    helpers: HelperNetworks,
  ): Promise<TrustMarkNetworks> {
    const helper = TRUSTMARK_NETWORKS[variant];
    const { identity } = await helpers.open(helper);
    const [encoder, decoder] = await mapSeries(helper.files, (path) => helpers.part(helper, path));
    checkInputs(encoder, 'encoder');
    checkInputs(decoder, 'decoder');
    const digests = await mapSeries([encoder, decoder], ({ file }) => file.digest());
    const arePublished = helper.files.every(
      (path, index) => helper.site?.checksums[path].sha256 === digests[index],
    );
    const weights = { identity, digests, arePublished };
    return new TrustMarkNetworks(helpers.platform, { encoder, decoder }, weights);
  }

  /** The marked picture, not the residual. */
  encode(planes: Float32Array, word: string): Promise<Float32Array> {
    const picture = { data: planes, shape: [1, 3, ENCODING_SIDE, ENCODING_SIDE] };
    const bits = { data: Float32Array.from(word, Number), shape: [1, WORD_BITS] };
    const inputs = this.#parts.encoder.inputs.map(({ dimensions }) =>
      dimensions.length === picture.shape.length ? picture : bits,
    );
    return this.#run('encoder', inputs, planes.length);
  }

  /** A logit for each bit. `side` must be the same in every call. */
  decode(planes: Float32Array, side: number): Promise<Float32Array> {
    return this.#run('decoder', [{ data: planes, shape: [1, 3, side, side] }], WORD_BITS);
  }

  release(): Promise<void> {
    return this.#queue.add(async () => {
      for (const network of this.#loaded.values()) await network.release();
      this.#loaded.clear();
    });
  }

  #run(role: Role, inputs: Tensor[], outputLength: number): Promise<Float32Array> {
    return this.#queue.add(async () => {
      const runtime = await this.#platform.runtime();
      const part = this.#parts[role];
      const binding = { shapes: inputs.map(({ shape }) => shape), outputs: ['image', 'output'] };
      const network =
        this.#loaded.get(role) ?? (await bindPart(await inSinglePrecision(part), binding)(runtime));
      this.#loaded.set(role, network);
      const whole = inputs.map(({ data }) => [data]);
      const values = await runtime.download((await network.run(whole, 1))[0]);
      if (values.length !== outputLength) throw wrongInterface(part, role);
      assertFinite(values, `${part.path} gave NaN or infinity. Try another backend.`);
      return values;
    });
  }
}
