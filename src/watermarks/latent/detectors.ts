import { integer } from '../../core/settings/schema.ts';
import { judge, probabilityOf, pValueOf } from '../verdicts.ts';
import type { Detection, ScoreKind } from '../watermark.ts';

interface Thresholds {
  detector_type: string;
  threshold: number;
  threshold_p_value: number;
}

/** What a Fourier method measures. Logarithms are natural. */
export interface Statistics {
  score: number;
  logP: number;
  l1_distance: number;
  logChiSquareP?: number;
  /** The score of the part of the pattern that other keys do not share. */
  own_score?: number;
  bit_acc?: number;
  identity?: number;
}

/** The names of the scores that {@link decide} gives, by `detector_type`. */
export const FOURIER_SCORES = {
  own_key: "correlation with the key's own part",
  correlation: 'correlation with the key',
  l1_distance: 'negated L1 distance',
  p_value: '−log10 of the χ² p-value',
};

export const channelMin = integer(
  0,
  1,
  "1: the L1 distance is the smaller of the rings' and the noise pattern's, as in the authors' code. Otherwise they are pooled, as in MarkDiffusion.",
).optional();

/** The L1 score of a key that has rings in one channel and noise in another. */
export function twoChannelDistance(name: string, channel_min: number | undefined): ScoreKind {
  const published = channel_min === 1;
  return { name: `${name} (${published ? 'better channel' : 'channels pooled'})`, published };
}

/** Adds the verdict of a Fourier method, and puts the statistic that `detector_type` names in the score's place. */
export function decide(
  { detector_type, threshold, threshold_p_value }: Thresholds,
  { own_score, logP, logChiSquareP, ...statistics }: Statistics,
): Detection {
  const { l1_distance, score } = statistics;
  const found = {
    ...statistics,
    ...pValueOf(logP),
    ...(logChiSquareP !== undefined && { chi_square_p: probabilityOf(logChiSquareP) }),
  };
  if (detector_type === 'l1_distance')
    return { ...found, score: -l1_distance, ...judge('L1 distance', l1_distance, '<', threshold) };
  if (detector_type === 'p_value' && logChiSquareP !== undefined) {
    const chance = pValueOf(logChiSquareP);
    const verdict = judge('χ² p', chance.p_value, '<', threshold_p_value);
    return { ...found, ...chance, score: -chance.log10_p, ...verdict };
  }
  return {
    ...found,
    score: detector_type === 'own_key' ? (own_score ?? score) : score,
    ...judge('p', found.p_value, '<', threshold_p_value),
  };
}
