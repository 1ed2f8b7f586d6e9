/** Shortened binary BCH codes of length up to 127. A word is a string of 0 and 1, highest power first. */

import { range } from '../../../core/math/numbers.ts';

/** x⁷ + x³ + 1, which defines GF(128). */
const FIELD_POLYNOMIAL = 137;
const FIELD_BITS = 7;
const ORDER = 2 ** FIELD_BITS - 1;

const POWERS = new Uint8Array(ORDER);
const LOGARITHMS = new Uint8Array(ORDER + 1);
for (let exponent = 0, value = 1; exponent < ORDER; exponent++) {
  POWERS[exponent] = value;
  LOGARITHMS[value] = exponent;
  value <<= 1;
  if (value > ORDER) value ^= FIELD_POLYNOMIAL;
}

const power = (exponent: number): number => POWERS[exponent % ORDER];
const times = (a: number, b: number): number => a && b && power(LOGARITHMS[a] + LOGARITHMS[b]);
const inverse = (a: number): number => power(ORDER - LOGARITHMS[a]);

/** Horner's rule, with the highest power first. */
function valueAt(coefficients: readonly number[], x: number): number {
  return coefficients.reduce((value, coefficient) => times(value, x) ^ coefficient, 0);
}

/** Its roots are α¹ to α²ᵗ and their conjugates, so its coefficients are bits. */
function generatorOf(correctable: number): number[] {
  const roots = range(2 * correctable).flatMap((index) =>
    range(FIELD_BITS).map((doubling) => power((index + 1) << doubling)),
  );
  return [...new Set(roots)].reduce(
    (product, root) => [...product, 0].map((each, i) => each ^ times(root, product[i - 1] ?? 0)),
    [1],
  );
}

/** Berlekamp and Massey's shortest recurrence of the syndromes, with the constant term first. */
function errorLocator(syndromes: readonly number[]): number[] {
  let locator = [1];
  let previous = [1];
  let previousDiscrepancy = 1;
  for (const step of syndromes.keys()) {
    previous = [0, ...previous];
    const discrepancy = locator.reduce(
      (total, each, i) => total ^ times(each, syndromes[step - i] ?? 0),
      0,
    );
    if (discrepancy === 0) continue;
    const scale = times(discrepancy, inverse(previousDiscrepancy));
    const next = range(Math.max(locator.length, previous.length)).map(
      (i) => (locator[i] ?? 0) ^ times(scale, previous[i] ?? 0),
    );
    if (previous.length > locator.length) [previous, previousDiscrepancy] = [locator, discrepancy];
    locator = next;
  }
  return locator;
}

export class BchCode {
  /** The most wrong bits that it corrects. */
  readonly correctable: number;
  readonly #generator: number[];

  constructor(correctable: number) {
    this.correctable = correctable;
    this.#generator = generatorOf(correctable);
  }

  get parityBits(): number {
    return this.#generator.length - 1;
  }

  /** The bits that follow `data` in its codeword. */
  parityOf(data: string): string {
    const remainder = Array.from(data + '0'.repeat(this.parityBits), Number);
    for (let place = 0; place < data.length; place++) {
      if (remainder[place] === 0) continue;
      for (const [i, bit] of this.#generator.entries()) remainder[place + i] ^= bit;
    }
    return remainder.slice(data.length).join('');
  }

  /** The places of the wrong bits, or undefined if no codeword is near enough. */
  errorsIn(word: string): number[] | undefined {
    const bits = Array.from(word, Number);
    const syndromes = range(2 * this.correctable).map((i) => valueAt(bits, power(i + 1)));
    const locator = errorLocator(syndromes);
    const count = locator.length - 1;
    if (count > this.correctable) return undefined;
    // Read with its highest power first, the locator has the root αⁱ for an error at xⁱ.
    const places = range(bits.length).filter(
      (place) => valueAt(locator, power(bits.length - 1 - place)) === 0,
    );
    return places.length === count ? places : undefined;
  }
}
