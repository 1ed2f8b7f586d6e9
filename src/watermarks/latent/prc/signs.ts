import type { StageStore } from '../../../core/host/platform.ts';
import { range, sum } from '../../../core/math/numbers.ts';
import { errorFunction } from '../../../core/math/statistics.ts';
import { dot, withUnitPower } from '../../../core/math/tensor.ts';
import type { Random } from '../../../core/random/random.ts';
import { fields, integer, number, seed } from '../../../core/settings/schema.ts';
import type { Draw, Panel } from '../../watermark.ts';
import { wrappedPanel } from '../panels.ts';
import { type Code, type CodeSeeds, makeCode, pack, parity, testLengthOf } from './code.ts';
import { decode } from './decode.ts';

/** NumPy's seeds have 32 bits, and each check adds one to this seed. */
const NUMPY_SEEDS = 2 ** 32 - 2 ** 17;

export const codeFields = {
  fpr: number(1e-30, 0.5, 'Marked at or below this p-value. Part of the key.').default(1e-9),
  prc_t: integer(2, 7, 'Positions in each parity check. Part of the key.').default(3),
  var: number(0.01, 100, 'How much noise inversion is taken to add.').default(1.5),
  keygen: fields({
    gen_matrix_seed: seed('Seed of the generator matrix.').default(42),
    indice_seed: integer(0, NUMPY_SEEDS, 'Seed of the checks.').default(43),
    one_time_pad_seed: seed('Seed of the pad.').default(44),
    test_bits_seed: seed('Seed of the test bits.').default(45),
    permute_bits_seed: integer(0, 2 ** 32 - 1, 'Seed of the order.').default(46),
  })
    .prefault({})
    .describe('The five seeds of the key.'),
};

export function freshSeeds(draw: Draw): CodeSeeds {
  return {
    gen_matrix_seed: draw(),
    indice_seed: draw(NUMPY_SEEDS),
    one_time_pad_seed: draw(),
    test_bits_seed: draw(),
    permute_bits_seed: draw(NUMPY_SEEDS),
  };
}

interface CodeKey {
  fpr: number;
  keygen: CodeSeeds;
}

/** Of `fpr`, only the number of test bits that it asks for enters the code. */
export function canonicalCode({ fpr }: CodeKey, defaults: CodeKey): { fpr?: number } {
  const length = testLengthOf(fpr);
  return { fpr: length === testLengthOf(defaults.fpr) ? undefined : 2 ** -length };
}

/** Detection takes only the checks, their order and the pad. */
export function hasPublicChecks({ keygen }: CodeKey, defaults: CodeKey): boolean {
  const used = ['indice_seed', 'permute_bits_seed', 'one_time_pad_seed'] as const;
  return used.every((name) => keygen[name] === defaults.keygen[name]);
}

/** The sum of the checks' log odds over its length. */
export function standardised(odds: ArrayLike<number> & Iterable<number>): number {
  return sum(odds) / (Math.sqrt(dot(odds, odds)) || 1);
}

/** The natural logarithm of Hoeffding's bound on the chance of such a score, over the random pad. */
export function logHoeffdingTail(score: number): number {
  return score > 0 ? -(score ** 2) / 2 : 0;
}

/** Codewords in the signs of a latent. */
export class CodedSigns {
  readonly #code: Code;
  readonly #scale: number;
  readonly #rescales: boolean;

  private constructor(code: Code, variance: number, rescales: boolean) {
    this.#rescales = rescales;
    this.#code = code;
    this.#scale = Math.sqrt(2 * variance * (1 + variance));
  }

  static async create(
    settings: {
      fpr: number;
      prc_t: number;
      var: number;
      keygen: CodeSeeds;
      detector_type?: string;
    },
    length: number,
    messageLength: number,
    cache?: StageStore,
  ): Promise<CodedSigns> {
    const size = { length, messageLength, weight: settings.prc_t, fpr: settings.fpr };
    // The published detectors take the latent as it is.
    const rescales = (settings.detector_type ?? 'rescaled_checks') === 'rescaled_checks';
    return new CodedSigns(await makeCode(size, settings.keygen, cache), settings.var, rescales);
  }

  embed(noise: Float32Array, message: Iterable<number>, random: Random): Float32Array {
    const { testBits, randomLength, rows, pad, noiseRate } = this.#code;
    const payload = pack([
      ...testBits,
      ...range(randomLength).map(() => random.integer(0, 1)),
      ...message,
    ]);
    return noise.map(
      (value, i) =>
        (1 - 2 * (parity(rows[i], payload) ^ pad[i] ^ Number(random.uniform() < noiseRate))) *
        Math.abs(value),
    );
  }

  #beliefs(latent: Float32Array): Float64Array {
    const { pad, noiseRate } = this.#code;
    return new Float64Array(this.#rescales ? withUnitPower(latent) : latent).map(
      (value, i) => (1 - 2 * noiseRate) * (1 - 2 * pad[i]) * errorFunction(value / this.#scale),
    );
  }

  /** Half the log odds that each check holds. */
  odds(latent: Float32Array): Float64Array {
    const { checks, weight } = this.#code;
    const beliefs = this.#beliefs(latent);
    const products = new Float64Array(checks.length / weight).fill(1);
    for (let i = 0; i < checks.length; i++) products[Math.floor(i / weight)] *= beliefs[checks[i]];
    return products.map(Math.atanh);
  }

  /** Decoding needs far more of the mark than detection does, so it is not tried at a low `score`. */
  decode(latent: Float32Array, score: number): number[] | undefined {
    return score > 3 ? decode(this.#code, this.#beliefs(latent)) : undefined;
  }

  panel(latent: Float32Array | undefined): Panel {
    const count = Math.min(1024, this.#code.checks.length / this.#code.weight);
    const held = latent
      ? this.odds(latent).subarray(0, count).map(Math.sign)
      : new Float64Array(count).fill(1);
    return wrappedPanel('Parity checks that hold (first 1,024)', held, 1);
  }
}
