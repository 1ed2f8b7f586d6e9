/**
 * Reads RivaGAN's bits without knowing them. A mark's logits vary too much to lie on two levels, so
 * their sizes are judged on scales that were fitted to photographs.
 */

import type { BlindReading } from '../examiner.ts';
import { FLAT_LOGIT, medianSize } from './evidence.ts';

/** The median logit of an unmarked picture has about an exponential tail with this scale. */
const UNMARKED_SCALE = 1.55;

/** A bit's chance of error falls from a half by this scale of its logit, down to the floor. */
const ERROR = { scale: 2, floor: 0.003 };

/** A firm bit's logit is at least this large, and at least this share of the median. */
const FIRM = { logit: 4, share: 0.5 };

export function readLogits(logits: Float64Array): BlindReading {
  const shifted = Array.from(logits, (logit) => logit - FLAT_LOGIT);
  const sizes = shifted.map(Math.abs);
  const median = medianSize(shifted);
  return {
    bits: shifted.map((logit) => (logit > 0 ? 1 : 0)).join(''),
    errorChances: sizes.map(
      (size) => ERROR.floor + (0.5 - ERROR.floor) * Math.exp(-size / ERROR.scale),
    ),
    isFirm: sizes.map((size) => size >= Math.max(FIRM.logit, FIRM.share * median)),
    logP: -median / UNMARKED_SCALE,
  };
}
