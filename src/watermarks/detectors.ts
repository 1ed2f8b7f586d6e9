import type { Detection } from './watermark.ts';

interface Thresholds {
  detector_type: string;
  threshold: number;
  threshold_p_value: number;
}

type Statistics = Pick<Detection, 'score' | 'p_value'> & {
  l1_distance: number;
  chi_square_p?: number;
  /** Of the part of the pattern that other keys do not share. */
  own_score?: number;
} & Record<string, number | string>;

/** Adds the verdict of a Fourier method, and puts the statistic that `detector_type` names in the score's place. */
export function decide(
  { detector_type, threshold, threshold_p_value }: Thresholds,
  { own_score, ...found }: Statistics,
): Detection {
  const { l1_distance, chi_square_p } = found;
  if (detector_type === 'l1_distance')
    return { ...found, score: -l1_distance, is_watermarked: l1_distance < threshold };
  if (detector_type === 'p_value' && chi_square_p !== undefined) {
    const score = -Math.log10(Math.max(chi_square_p, Number.MIN_VALUE));
    return {
      ...found,
      score,
      p_value: chi_square_p,
      is_watermarked: chi_square_p < threshold_p_value,
    };
  }
  const score = detector_type === 'own_key' ? (own_score ?? found.score) : found.score;
  return { ...found, score, is_watermarked: found.p_value < threshold_p_value };
}
