/**
 * P-values for a message that is all zeros or all ones. It has no contrast between bits, and a flat
 * picture reads the same, so the evidence must be a trace that only marking leaves. Each function
 * gives a natural logarithm. `sign` is 1 for ones and −1 for zeros.
 */

import { logStudentTail } from '../../core/math/log-tails.ts';
import { mean } from '../../core/math/numbers.ts';
import { betaCdf, binomialTail } from '../../core/math/statistics.ts';
import { crop, type RgbImage } from '../../core/media/image.ts';
import { BLOCK, readCarriers } from './blocks.ts';
import { largestEntry, singularValue, softVotes, STEP } from './carriers.ts';
import { dot } from './regression.ts';

export type ConstantTest = (image: RgbImage, carriers: Float64Array, sign: number) => number;

/** A generous scale and tail for the mean gain of unmarked photographs, JPEG files among them. */
const NATURAL_GAIN = { scale: 0.015, freedom: 8 };

/** The length of the other random message for which the test allows. */
const OTHER_LENGTH = 32;

/**
 * DwtDct raises one 2×2 cell of a block. A grid that is shifted by a pixel averages that away, and
 * so shows how each block would vote unmarked. The test is of the gain over that vote.
 */
export const shiftedGridTest: ConstantTest = (image, carriers, sign) => {
  const inner = crop(image, { x: 1, y: 1, width: image.width - 1, height: image.height - 1 });
  const loss = largestEntry.truncationLoss;
  const shifted = softVotes(readCarriers(inner, largestEntry), loss).map((vote) => sign * vote);
  if (shifted.length === 0) return 0;
  const votes = softVotes(carriers, loss);
  const columns = Math.floor(image.width / BLOCK);
  const innerColumns = Math.floor(inner.width / BLOCK);
  const aligned = shifted.map(
    (_, i) => sign * votes[Math.floor(i / innerColumns) * columns + (i % innerColumns)],
  );
  const gains = aligned.map((vote, i) => vote - shifted[i]);
  const error = Math.hypot(NATURAL_GAIN.scale, Math.sqrt(dot(gains, gains)) / gains.length);
  const logP = logStudentTail(mean(gains) / error, NATURAL_GAIN.freedom);
  if (sign < 0) return logP;
  // Another message gains toward 1 as well, but turns only about half of the votes for 0.
  const against = aligned.filter((_, i) => shifted[i] < 0);
  const turned = (OTHER_LENGTH * against.filter((vote) => vote > 0).length) / (against.length + 1);
  return turned === 0
    ? 0
    : Math.max(logP, Math.log(betaCdf(0.5, turned, OTHER_LENGTH - turned + 1)));
};

const FEWEST_BLOCKS = 4;
const AGREEING_SHARE = 0.95;

/** A generous chance that an interval of an unmarked photograph agrees. JPEG comes closest to it. */
const NATURAL_AGREEMENT = 0.3;

/**
 * DwtDctSvd empties one half of every interval of 36, where an unmarked picture's colours run
 * through both halves. Each interval that the picture occupies is one trial.
 */
export const intervalTest: ConstantTest = (_image, carriers, sign) => {
  const loss = singularValue.truncationLoss;
  const intervals = new Map<number, { blocks: number; agreeing: number }>();
  for (const [block, vote] of softVotes(carriers, loss).entries()) {
    const index = Math.floor((carriers[block] + loss) / STEP);
    const interval = intervals.get(index) ?? { blocks: 0, agreeing: 0 };
    interval.blocks++;
    if (sign * vote > 1e-6) interval.agreeing++;
    intervals.set(index, interval);
  }
  const trials = [...intervals.values()].filter(({ blocks }) => blocks >= FEWEST_BLOCKS);
  const passed = trials.filter(({ blocks, agreeing }) => agreeing >= AGREEING_SHARE * blocks);
  return Math.log(binomialTail(passed.length, trials.length, NATURAL_AGREEMENT));
};
