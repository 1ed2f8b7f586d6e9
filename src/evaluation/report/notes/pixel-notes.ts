/** What a report must say about drawn messages and tuned strengths. */

import { countOf, formatList } from '../../../core/formats/display.ts';
import { watermarkMethod } from '../../../watermarks/methods.ts';
import { randomMessageLength } from '../../../watermarks/run-settings.ts';
import type { Experiment } from '../../experiment/experiment.ts';
import type { Environment } from '../../runs/environment.ts';
import type { Leaderboard } from '../leaderboard.ts';

export function tuningNotes({ tuned_strengths = {} }: Environment): string[] {
  return Object.entries(tuned_strengths).map(([label, tuned]) => {
    const { target_psnr, strength, psnr, pictures, frames, other_strengths } = tuned;
    const basis = frames
      ? `up to ${frames} frames of each of the first ${countOf(pictures, 'clip')}`
      : `the first ${countOf(pictures, 'picture')}`;
    const others = other_strengths
      ? ` Parts of the run on other devices found and used ${formatList(other_strengths.map(String))}.`
      : '';
    return `For a target of ${target_psnr} dB, the strength of ${label} was tuned to ${strength}, which gives a mean PSNR of ${psnr.toFixed(2)} dB on ${basis}.${others}`;
  });
}

export function messageNotes({ watermarks, table }: Experiment): string[] {
  if (table) return [];
  const random = watermarks.flatMap((spec) => {
    const length = randomMessageLength(spec);
    return length ? `${spec.label} (${countOf(length, 'bit')})` : [];
  });
  const fixed = watermarks.flatMap((spec) => {
    const { plugin, messages } = watermarkMethod(spec.algorithm_name);
    return plugin && messages && !randomMessageLength(spec) ? spec.label : [];
  });
  return [
    random.length > 0 &&
      `With ${formatList(random)}, each picture had a new random message, and its negative was judged against that message.`,
    fixed.length > 0 &&
      `With ${formatList(fixed)}, all pictures had one message. No p-value is given, since a decoder's bits on unmarked pictures need not be fair coins.`,
  ].filter((note) => note !== false);
}

/** In dB. */
const EQUAL_QUALITY = 0.5;

/** A strength is tuned on the first pictures, and the others may be of another kind. */
export function missedTargetNotes(
  { tuned_strengths = {} }: Environment,
  { rows }: Leaderboard,
): string[] {
  return Object.entries(tuned_strengths).flatMap(([label, { target_psnr }]) => {
    const psnr = rows.find(({ watermark }) => watermark === label)?.psnr ?? target_psnr;
    if (Math.abs(psnr - target_psnr) <= EQUAL_QUALITY) return [];
    return `Over all pictures, ${label} has ${psnr.toFixed(1)} dB for a target of ${target_psnr}.`;
  });
}
