/** What must be said of a verdict on one picture, where no report stands beside it. */

import { tooShortFor } from '../../watermarks/message-length.ts';
import type { Detection } from '../../watermarks/watermark.ts';

/** A cut-off on a distance or a count needs a p-value below this, if the picture lies outside what it assumes. */
const SUPPORTING_P = 0.001;

/**
 * A flat picture inverts to weak noise, which lies close to every key. A run only counts such verdicts,
 * but alone one would be an accusation.
 */
export function withoutUnsupportedVerdict(detection: Detection): Detection {
  const { is_watermarked, warning, rule, p_value, p_value_kind } = detection;
  const isCutOff = rule !== undefined && !rule.startsWith('p ') && p_value_kind !== 'plugin';
  if (!(is_watermarked && warning && isCutOff && p_value >= SUPPORTING_P)) return detection;
  return {
    ...detection,
    is_watermarked: false,
    rule: `${rule}, and p < ${SUPPORTING_P}`,
    warning: `${warning} It passes the method's cut-off without the support of its p-value, and so does not count as marked.`,
  };
}

/** Adds the warning that a run gives for a message that is too short. */
export function withLengthWarning(detection: Detection, targetFpr: number): Detection {
  const tooShort = tooShortFor(detection, targetFpr);
  if (!tooShort) return detection;
  return { ...detection, warning: [detection.warning, tooShort].filter(Boolean).join(' ') };
}
