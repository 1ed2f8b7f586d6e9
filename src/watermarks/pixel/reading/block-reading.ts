/** Reads a message of the DWT methods without knowing it. */

import { logBestOf } from '../../../core/math/log-tails.ts';
import { mean, range, sum } from '../../../core/math/numbers.ts';
import { levelTest } from '../block-evidence.ts';
import type { BlockVotes } from '../blocks.ts';
import type { BlindReading } from '../examiner.ts';
import { signsOf } from '../message.ts';
import { votesOf } from './block-votes.ts';
import { bestCut, type SoftBits, softBits, type Votes } from './levels.ts';
import { isText } from './message-reading.ts';
import { contradicts } from './other-message.ts';

/** A longer message is read only if its length is given. */
const LONGEST_SOUGHT_BYTES = 64;

/** Upright edges in a flat picture give two clean levels too, but change between them less often than once in this many bits. */
const LONGEST_MEAN_RUN = 6;

/** The share of the longer reading's gain that a shorter one must have. */
const EXPLAINED = 0.9;

const CLEAR = Math.log(1e-6);

/** The log likelihood that two levels gain over one, less the cost of stating the bits. */
function gainOf({ values, floor }: Votes): number {
  const cut = bestCut(values);
  const centre = mean(values);
  const sides = [values.filter((value) => value <= cut), values.filter((value) => value > cut)];
  const explained = sides.map((side) => side.length && side.length * (mean(side) - centre) ** 2);
  return sum(explained) / (2 * floor) - values.length * Math.LN2;
}

function divisorsOf(count: number): number[] {
  return range(count + 1).filter((each) => each > 0 && count % each === 0);
}

/** The test for a known message, with Bonferroni's bound over all messages of this length. */
function logPOfAny(votes: Votes, bits: string): number {
  const changes = range(bits.length).filter((i) => bits[i] !== bits.at(i - 1)).length;
  if (changes * LONGEST_MEAN_RUN < bits.length) return 0;
  const logP = levelTest({ votes: votes.values, signs: signsOf(bits), floor: votes.floor });
  return Math.min(0, logP + bits.length * Math.LN2);
}

function repeated({ bits, errorChances, isFirm }: SoftBits, times: number): SoftBits {
  return {
    bits: bits.repeat(times),
    errorChances: range(times).flatMap(() => errorChances),
    isFirm: range(times).flatMap(() => isFirm),
  };
}

/** A message that repeats a shorter one makes the same mark, so the shorter one is read, and tested. */
export function readBlocks(blocks: BlockVotes, bytes?: number): BlindReading | undefined {
  const room = Math.floor(blocks.values.length / 8);
  const lengths =
    bytes === undefined
      ? range(Math.min(room, LONGEST_SOUGHT_BYTES)).map((index) => index + 1)
      : [bytes].filter((length) => length <= room);
  if (lengths.length === 0) return undefined;
  const votesOfBits = votesOf(blocks);
  const votesAt = (length: number): Votes => votesOfBits(8 * length);
  const gains = lengths.map((length) => gainOf(votesAt(length)));
  const likeliest = lengths[gains.indexOf(Math.max(...gains))];
  const whole = softBits(votesAt(likeliest));
  if (!whole) return undefined;
  const periods = divisorsOf(likeliest);
  const tried = bytes === undefined ? lengths : periods;
  const readings = periods.flatMap((period) => {
    const votes = votesAt(period);
    const read = softBits(votes);
    if (!read) return [];
    // Noise can keep a longer message from contradicting a shorter one, which then explains less.
    const explainsWhole = gainOf(votes) >= EXPLAINED * Math.max(...gains);
    return {
      reading: {
        ...repeated(read, (bytes ?? period) / period),
        logP: logBestOf(tried.length, logPOfAny(votes, read.bits)),
      },
      fits: period === likeliest || (explainsWhole && !contradicts(whole, read.bits)),
    };
  });
  const shortest = readings.find(({ fits }) => fits)?.reading;
  if (!shortest || isText(shortest.bits)) return shortest;
  // If only some columns are marked, the picture's width looks like the length.
  const text = readings.find(({ reading }) => reading.logP < CLEAR && isText(reading.bits));
  return text?.reading ?? shortest;
}
