import { NumericError } from '../../core/errors.ts';
import type { Detection } from '../watermark.ts';
import type { Examiner } from './examiner.ts';
import { bitsToText, countMatches, messageBits, type MessageSettings } from './message.ts';

/** What a method found in a picture. */
export interface PixelFinding {
  /** The bits that the published decoder reads. */
  bits: string;
  /** The natural logarithm of the p-value. */
  logP: number;
  kind: 'analytic' | 'calibrated';
}

export interface PixelVerdict {
  is_watermarked: boolean;
  score: number;
  p_value: number;
  score_name: string;
  log10_p: number;
  p_value_kind: PixelFinding['kind'];
  rule: string;
  bit_acc: number;
  bits: string;
}

export type PixelDetection = PixelVerdict & Detection;

/** Whether every bit of the message is right, as it was read or after error correction. */
export function readsWhole({ bit_acc, corrected_bit_acc }: Detection): boolean {
  return bit_acc === 1 || corrected_bit_acc === 1;
}

/** What an examiner takes from the settings of a message. */
export function examinerSettings(
  settings: MessageSettings,
): Pick<Examiner, 'cutOff' | 'textBytes'> {
  const textBytes = settings.message === undefined ? undefined : messageBits(settings).length / 8;
  return { cutOff: settings.threshold_p_value, textBytes };
}

/** Judges a finding against the bits that were `written`, with any padding. */
export function toDetection(
  { bits, logP, kind }: PixelFinding,
  written: string,
  settings: MessageSettings,
): PixelDetection {
  if (!Number.isFinite(logP)) {
    throw new NumericError('the detector gave NaN or infinity. Try another backend.');
  }
  const bit_acc = countMatches(bits, written) / written.length;
  const p_value = Math.exp(logP);
  const log10_p = logP / Math.LN10;
  const { strength = 1 } = settings;
  const published = settings.detector_type === 'bit_acc';
  return {
    is_watermarked: p_value < settings.threshold_p_value,
    score: published ? bit_acc : Math.abs(log10_p),
    score_name: published ? 'bit accuracy' : 'evidence (−log10 p)',
    p_value,
    log10_p,
    p_value_kind: kind,
    rule: `p < ${settings.threshold_p_value}`,
    bit_acc,
    bits,
    ...(strength !== 1 && { departure: `${strength} times the published strength` }),
    ...(settings.message !== undefined && {
      message: bitsToText(bits.slice(0, messageBits(settings).length)),
    }),
  };
}
