import { LIMITS } from '../../core/limits.ts';
import type { SampleSeed } from '../../core/random/random.ts';

/** Each kind of extra picture has sample numbers of its own, far above those of any run. */
const BLOCKS = { repeat: 0, calibration: 100, averagedMarked: 200, averagedUnmarked: 201 };

/** A file's draws follow its content, so that adding or renaming other files changes none of its results. */
export function fileSeed(seed: number, digest: string): SampleSeed {
  return { seed, sample: parseInt(digest.slice(0, 12), 16) };
}

export function extraSeed(
  { seed, sample }: SampleSeed,
  kind: keyof typeof BLOCKS,
  index = 0,
): SampleSeed {
  return { seed, sample: sample + LIMITS.samples * (BLOCKS[kind] + index) };
}
