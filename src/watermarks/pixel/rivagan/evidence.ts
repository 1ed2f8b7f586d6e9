/**
 * RivaGAN's p-value. On unmarked pictures its logits have heavy tails and grow with the texture, so
 * they are squashed on the picture's own scale before they are compared with the message. They also
 * depend on each other, so that some messages are much more easily met by chance than others. The
 * readings of unmarked reference pictures tell by how much, for the message at hand.
 */

import { logStudentTail } from '../../../core/math/log-tails.ts';
import { range } from '../../../core/math/numbers.ts';
import { signsOf } from '../message.ts';
import { slopeT } from '../regression.ts';
import { RIVAGAN_BITS } from '../../../networks/rivagan/networks.ts';

/** In models/rivagan: rows of {@link toReferenceRow}, which bench/detection/pixel-calibration.ts writes. */
export const REFERENCE_FILE = 'reference.bin';

/** About what the decoder gives for most bits of a flat picture. */
export const FLAT_LOGIT = 0.2;

/** Logits well below this are no evidence, even if all the others are as small. */
const SMALLEST_SCALE = 0.5;

/** The floor keeps the p-value finite where every squashed logit is ±1. */
const NOISE = { freedom: RIVAGAN_BITS - 1, floor: 0.01 };

/** Student's t at p = 0.01 with that freedom. */
const T_AT_ONE_PERCENT = 2.453;

/** The share of the reference that may pass that t, for a message and its opposite together. */
const REFERENCE_TAIL = 0.005;

export function medianSize(values: ArrayLike<number>): number {
  return Float64Array.from(values, Math.abs).sort()[values.length >> 1];
}

/** Each logit as a value from −1 to 1, on the scale of their median magnitude. */
function squash(logits: Float64Array): Float64Array {
  const shifted = logits.map((logit) => logit - FLAT_LOGIT);
  const median = medianSize(shifted);
  return shifted.map((logit) => Math.tanh(logit / Math.max(SMALLEST_SCALE, median)));
}

/** The squashed logits of one unmarked picture, as bytes. */
export function toReferenceRow(logits: Float64Array): Uint8Array {
  return Uint8Array.from(squash(logits), (value) => Math.round(127.5 * (value + 1)));
}

/** The factor by which t is too large on the reference, or 1 if it is not. */
function inflation(signs: Float64Array, reference: Uint8Array): number {
  const values = Float64Array.from(reference, (byte) => byte / 127.5 - 1);
  const sizes = range(values.length / RIVAGAN_BITS).map((row) =>
    Math.abs(slopeT(values.subarray(row * RIVAGAN_BITS, (row + 1) * RIVAGAN_BITS), signs, NOISE)),
  );
  const high = sizes.sort((a, b) => b - a)[Math.floor(REFERENCE_TAIL * sizes.length)];
  return Math.max(1, high / T_AT_ONE_PERCENT);
}

/** The function returned gives the natural logarithm of the p-value that logits hold these bits. */
export function logitTest(bits: string, reference: Uint8Array): (logits: Float64Array) => number {
  const signs = signsOf(bits);
  const factor = inflation(signs, reference);
  return (logits) => logStudentTail(slopeT(squash(logits), signs, NOISE) / factor, NOISE.freedom);
}
