/** Which statistic is a watermark's score, and how to make it the one of its paper. */

import { describeParameters } from '../core/settings/method.ts';
import { watermarkMethod } from './methods.ts';
import type { WatermarkSpec } from './watermark.ts';
import type { ScoreKind, Scoring } from './watermark.ts';

const PIXEL_SCORING: Scoring = {
  published: { detector_type: 'bit_acc' },
  kindOf: ({ detector_type }) =>
    detector_type === 'bit_acc'
      ? { name: 'bit accuracy', published: true }
      : { name: 'evidence (−log10 p)', published: false },
};

/** The default for a method with no `scoring`: it has one score, which counts as the published one. */
const OWN_SCORING: Scoring = {
  published: {},
  kindOf: () => ({ name: "the method's own score", published: true }),
};

function scoringOf({ algorithm_name }: WatermarkSpec): Scoring {
  const method = watermarkMethod(algorithm_name);
  if (method.scoring || !method.bitsOf) return method.scoring ?? OWN_SCORING;
  const offered = describeParameters(method).find(({ name }) => name === 'detector_type');
  return offered?.choices?.includes('bit_acc') ? PIXEL_SCORING : OWN_SCORING;
}

/** Names a watermark's score. It reads no secret, so it also works on the redacted specs of a report. */
export function scoreOf(spec: WatermarkSpec): ScoreKind {
  return scoringOf(spec).kindOf(spec);
}

/** `spec` scored as its paper does, or by the nearest stand-in. It marks pictures as `spec` does. */
export function withPublishedScore(spec: WatermarkSpec): WatermarkSpec {
  return { ...spec, ...scoringOf(spec).published };
}
