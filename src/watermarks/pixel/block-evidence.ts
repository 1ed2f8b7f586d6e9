import { meanPerBit } from './blocks.ts';
import { STEP } from './carriers.ts';
import { signsOf } from './message.ts';
import { logStudentTail } from './tails.ts';

/** The variance of a soft vote whose carrier lies anywhere in its step. */
const VOTE_VARIANCE = 0.5;

/** From −1, where a 0 puts the carrier, to 1, where a 1 puts it. */
function softVotes(carriers: Float64Array, loss: number): Float64Array {
  return carriers.map((value) => -Math.sin((2 * Math.PI * (value + loss)) / STEP));
}

function centred(values: Float64Array): Float64Array {
  const mean = values.reduce((sum, value) => sum + value, 0) / values.length;
  return values.map((value) => value - mean);
}

/** The message repeats, so its first bit follows its last. */
function differences(values: Float64Array): Float64Array {
  return values.map((value, i) => values[(i + 1) % values.length] - value);
}

function dot(a: Float64Array, b: Float64Array): number {
  return a.reduce((sum, value, i) => sum + value * b[i], 0);
}

/** Student's t for the slope of `votes` on `signs`, both of mean zero. */
function slopeT(votes: Float64Array, signs: Float64Array, freedom: number, floor: number): number {
  const along = dot(votes, signs) / Math.sqrt(dot(signs, signs));
  const variance = (dot(votes, votes) - along * along) / freedom;
  return along / Math.sqrt(Math.max(variance, floor));
}

/** The natural logarithm of the p-value that these carriers hold these bits. */
export function logPOfBlocks(carriers: Float64Array, bits: string, loss: number): number {
  if (!bits.includes('0') || !bits.includes('1')) return 0;
  const votes = meanPerBit(softVotes(carriers, loss), bits.length);
  const signs = signsOf(bits);
  const freedom = Math.max(1, bits.length - 2);
  const floor = (VOTE_VARIANCE * bits.length) / carriers.length;
  const t = Math.min(
    slopeT(centred(votes), centred(signs), freedom, floor),
    slopeT(differences(votes), differences(signs), freedom, 2 * floor),
  );
  return logStudentTail(t, freedom);
}
