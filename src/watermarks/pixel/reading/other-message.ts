/** Tells a similar message from a damaged copy of the right one. Damage weakens bits, but seldom turns them firmly. */

import { logBinomialTail } from '../../../core/math/log-tails.ts';
import { range } from '../../../core/math/numbers.ts';
import { BAND, type SoftBits } from './levels.ts';
import { isText } from './message-reading.ts';

function liesInBand(bits: string, place: number): boolean {
  const around = (bits + bits + bits).slice(
    Math.max(0, bits.length + place - BAND + 1),
    bits.length + place + BAND,
  );
  return around.includes(bits[place].repeat(BAND));
}

/** Whether some bit is firmly not that of `wanted`, which repeats to fill the reading. */
export function contradicts({ bits, isFirm, corrected }: SoftBits, wanted: string): boolean {
  if (corrected) return bits !== wanted;
  return range(bits.length).some(
    (i) => bits[i] !== wanted[i % wanted.length] && isFirm[i] && !liesInBand(bits, i),
  );
}

/** For a reading that is mostly `wanted`. A text whose reading is no text has been damaged, not replaced. */
export function isRival(read: SoftBits, wanted: string): boolean {
  const isSound = read.corrected !== undefined || isText(read.bits) || !isText(wanted);
  return isSound && contradicts(read, wanted);
}

/** A flat picture gets most zeros or most ones wrong, but not both. */
export function seemsInverted(bits: string, wanted: string): boolean {
  const wrong = range(wanted.length).filter((i) => bits[i] !== wanted[i]);
  const isMostlyWrong = (bit: string): boolean =>
    wrong.filter((i) => wanted[i] === bit).length > 0.8 * (wanted.split(bit).length - 1);
  return (
    isMostlyWrong('0') &&
    isMostlyWrong('1') &&
    logBinomialTail(wrong.length, wanted.length, 0.5) < Math.log(1e-4)
  );
}
