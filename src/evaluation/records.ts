import type { Detection } from '../watermarks/watermark.ts';

/** The label of the condition with no attack. */
export const CLEAN = 'none';

export interface ScoreRecord {
  watermark: string;
  attack: string;
  marked: boolean;
  detection: Detection;
}

export interface QualityRecord {
  watermark: string;
  metric: string;
  marked: number | null;
  /** Null for a metric that compares the marked picture with the unmarked one. */
  unmarked: number | null;
  /** Why there is no value. */
  reason?: string;
}

/** All that one prompt yields. Reports, resuming and merging are built on lists of these. */
export interface SampleRecord {
  sample: number;
  prompt: string;
  /** Store keys: the unmarked picture, then one for each watermark in the experiment's order. */
  pictures: string[];
  scores: ScoreRecord[];
  quality: QualityRecord[];
}

/** What was computed, as against found in the store. */
export interface Work {
  generations: number;
  inversions: number;
  denoiser_passes: number;
}

export function noWork(): Work {
  return { generations: 0, inversions: 0, denoiser_passes: 0 };
}

export function addWork(a: Work, b: Work): Work {
  return {
    generations: a.generations + b.generations,
    inversions: a.inversions + b.inversions,
    denoiser_passes: a.denoiser_passes + b.denoiser_passes,
  };
}

export interface Environment {
  tidemark: string;
  host: string;
  backend: string;
  runtime: string;
  /** Hash of the model's weights and settings. */
  model_identity: string;
}
