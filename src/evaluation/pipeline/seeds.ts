import { LIMITS } from '../../core/limits.ts';
import type { SampleSeed } from '../../core/random/random.ts';

/** Each kind of extra picture has sample numbers of its own, far above those of any run. */
const BLOCKS = { repeat: 0, calibration: 100, averagedMarked: 200, averagedUnmarked: 201 };

export function extraSeed(
  { seed, sample }: SampleSeed,
  kind: keyof typeof BLOCKS,
  index = 0,
): SampleSeed {
  return { seed, sample: sample + LIMITS.samples * (BLOCKS[kind] + index) };
}
