/**
 * The p-value of the DWT methods. Unmarked blocks are not fair coins, so the question is whether the
 * votes for the message's ones exceed those for its zeros, by more than the votes of this picture
 * vary anyway. Each test below allows for another way in which votes can depend on each other, and
 * the largest p-value counts.
 */

import { type BlockVotes, meanPerBit } from './blocks.ts';
import { VOTE_VARIANCE } from './carriers.ts';
import { signsOf } from './message.ts';
import { centred, dot, logPOfSlope } from './regression.ts';

const BYTE = 8;

/** The mean soft vote and the message's sign at each bit. */
interface Tally {
  votes: Float64Array;
  signs: Float64Array;
  /** The variance that a mean would have if its blocks were independent. */
  floor: number;
}

function tally({ values, layout }: BlockVotes, bits: string): Tally {
  return {
    votes: meanPerBit(values, bits.length, layout),
    signs: signsOf(bits),
    floor: (VOTE_VARIANCE * bits.length) / values.length,
  };
}

/** Allows for a bias that all bits share, as on a flat picture. */
export function levelTest({ votes, signs, floor }: Tally): number {
  return logPOfSlope(centred(votes), centred(signs), { freedom: votes.length - 2, floor });
}

/** The message repeats, so its first bit follows its last. */
function differences(values: Float64Array): Float64Array {
  return values.map((value, i) => values[(i + 1) % values.length] - value);
}

/**
 * Allows for neighbouring bits that are alike, as when each bit is a set of columns. The step that
 * agrees best is left out, because the picture's side or one vertical edge can make a single step.
 */
function stepTest({ votes, signs, floor }: Tally): number {
  const voteSteps = differences(votes);
  const signSteps = differences(signs);
  const agreement = signSteps.map((step, i) => (step === 0 ? -Infinity : step * voteSteps[i]));
  const best = agreement.indexOf(agreement.reduce((a, b) => Math.max(a, b)));
  voteSteps[best] = 0;
  signSteps[best] = 0;
  return logPOfSlope(voteSteps, signSteps, { freedom: votes.length - 3, floor: 2 * floor });
}

function withoutBytePattern(values: Float64Array): Float64Array {
  const pattern = meanPerBit(values, BYTE);
  return values.map((value, i) => value - pattern[i % BYTE]);
}

/**
 * Allows for the mark of another text, whose bytes begin with the same bits as this one's. It is
 * left out where that pattern is most of the message.
 */
function byteTest({ votes, signs, floor }: Tally): number {
  if (signs.length % BYTE !== 0 || signs.length < 4 * BYTE) return -Infinity;
  const rest = withoutBytePattern(signs);
  const whole = centred(signs);
  if (dot(rest, rest) <= dot(whole, whole) / 4) return -Infinity;
  return logPOfSlope(withoutBytePattern(votes), rest, { freedom: votes.length - BYTE - 1, floor });
}

/** The byte that a longer message merely repeats, if there is one. */
function repeatedByte(bits: string): string | undefined {
  const byte = bits.slice(0, BYTE);
  const period = (bits + bits).indexOf(bits, 1);
  return bits.length > BYTE && BYTE % period === 0 ? byte : undefined;
}

/** The natural logarithm of the p-value of a message that has both zeros and ones. */
export function logPOfVotes(blocks: BlockVotes, bits: string): number {
  // A repeated byte makes the same mark as that byte alone, so it must pass as that too.
  const tallies = [bits, repeatedByte(bits)].flatMap((each) => (each ? tally(blocks, each) : []));
  return Math.max(...tallies.flatMap((each) => [levelTest(each), stepTest(each), byteTest(each)]));
}
