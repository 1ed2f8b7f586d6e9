import { InputError } from '../../../core/errors.ts';
import { hashOf } from '../../../core/formats/hash.ts';
import type { StageStore } from '../../../core/host/platform.ts';
import { range, sum } from '../../../core/math/numbers.ts';
import { bytesOf } from '../../../core/math/tensor.ts';
import { pcgBits } from '../../../core/random/pcg.ts';
import { permutation, permutationHead } from '../../../core/random/permutation.ts';
import { randomFor } from '../../../core/random/random.ts';

const LONGEST = 2 ** 20;
/** NumPy's way of drawing the checks takes time in the square of the length. */
const LONGEST_AS_NUMPY = 2 ** 16;

export interface CodeSeeds {
  gen_matrix_seed: number;
  indice_seed: number;
  one_time_pad_seed: number;
  test_bits_seed: number;
  permute_bits_seed: number;
}

/** A low-density parity-check code with a one-time pad. */
export interface Code {
  length: number;
  /** Bits in a payload: test bits, random bits, then the message. */
  payloadLength: number;
  randomLength: number;
  testBits: Uint8Array;
  /** For each position, the payload bits whose parity it is, packed in words. */
  rows: Uint32Array[];
  /** Positions in each check. */
  weight: number;
  /** The positions of every check, one check after another. A codeword's bits there have even parity. */
  checks: Int32Array;
  pad: Uint8Array;
  /** Share of a codeword's bits that are flipped on purpose. */
  noiseRate: number;
}

export function pack(bits: ArrayLike<number>): Uint32Array {
  const words = new Uint32Array(Math.ceil(bits.length / 32));
  for (let i = 0; i < bits.length; i++) words[i >> 5] |= bits[i] << (i & 31);
  return words;
}

export function parity(a: Uint32Array, b: Uint32Array): number {
  let folded = 0;
  for (let i = 0; i < a.length; i++) folded ^= a[i] & b[i];
  for (let shift = 16; shift > 0; shift >>= 1) folded ^= folded >>> shift;
  return folded & 1;
}

let recent: { key: string; checks: Int32Array } | undefined;

/** Gives the function that picks, for check j, `count` different positions below `free + j`. */
function positionPicker(
  seed: number,
  length: number,
  free: number,
  count: number,
): (j: number) => Iterable<number> {
  if (length <= LONGEST_AS_NUMPY) return (j) => permutationHead(seed + j, free + j, count);
  const random = randomFor({ seed, sample: 0 }, 'PRC checks');
  return (j) => {
    const picked = new Set<number>();
    while (picked.size < count) picked.add(random.integer(0, free + j - 1));
    return picked;
  };
}

/** Check j ties position `free + j` to earlier positions, each of which is equally likely. */
async function drawChecks(
  seed: number,
  length: number,
  free: number,
  weight: number,
  cache?: StageStore,
): Promise<Int32Array> {
  const key = hashOf(['PRC checks', 1, seed, length, free, weight]);
  const stored = await cache?.get(key);
  if (stored) return new Int32Array(new Uint8Array(stored).buffer);
  if (recent?.key !== key) {
    const pick = positionPicker(seed, length, free, weight - 1);
    const drawn = range(length - free).flatMap((j) => [...pick(j), free + j]);
    recent = { key, checks: Int32Array.from(drawn) };
  }
  const { checks } = recent;
  await cache?.put(key, bytesOf(checks));
  return checks;
}

export interface CodeSize {
  length: number;
  messageLength: number;
  weight: number;
  fpr: number;
}

export function testLengthOf(fpr: number): number {
  return Math.ceil(Math.log2(1 / fpr));
}

/** Gunn, Zhao and Song's key generation, with MarkDiffusion's draws for a code that is not too long. */
export async function makeCode(
  { length, messageLength, weight, fpr }: CodeSize,
  seeds: CodeSeeds,
  cache?: StageStore,
): Promise<Code> {
  if (length > LONGEST)
    throw new InputError(
      `PRC takes latents of up to ${LONGEST} values, not ${length}. Use a smaller image.`,
    );
  const randomLength = Math.floor(sum(range(weight).map((i) => Math.log2((length - i) / (i + 1)))));
  const testLength = testLengthOf(fpr);
  const payloadLength = testLength + randomLength + messageLength;
  const free = payloadLength + randomLength;
  if (2 * free > length)
    throw new InputError(`the message is too long for a latent of ${length} values. Shorten it.`);

  const checks = await drawChecks(seeds.indice_seed, length, free, weight, cache);
  // Every later row is a sum of these, so no more of the generator matrix is drawn.
  const drawn = pcgBits(seeds.gen_matrix_seed, free * payloadLength);
  const rows = range(free).map((row) =>
    pack(drawn.subarray(row * payloadLength, (row + 1) * payloadLength)),
  );
  for (let start = 0; start < checks.length; start += weight) {
    const parts = Array.from(
      checks.subarray(start, start + weight - 1),
      (position) => rows[position],
    );
    rows.push(parts.reduce((total, part) => total.map((word, i) => word ^ part[i])));
  }
  const order = permutation(seeds.permute_bits_seed, length);
  const placeOf = new Int32Array(length);
  order.forEach((old, place) => (placeOf[old] = place));
  const pad = pcgBits(seeds.one_time_pad_seed, length);
  return {
    ...{ length, payloadLength, randomLength, weight },
    testBits: pcgBits(seeds.test_bits_seed, testLength),
    rows: Array.from(order, (old) => rows[old]),
    checks: checks.map((old) => placeOf[old]),
    pad: Uint8Array.from(order, (old) => pad[old]),
    noiseRate: 1 - 2 ** (-1 / randomLength),
  };
}
