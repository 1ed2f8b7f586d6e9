import { InputError } from '../../core/errors.ts';
import type { Clip } from '../../core/media/clip.ts';

export const VBENCH = {
  kind: 'video',
  citation: 'Huang et al., VBench, arXiv:2311.17982',
  unit: '',
  higherIsBetter: true,
} as const;

export function checkFrames({ frames }: Clip, least: number): void {
  if (frames.length < least)
    throw new InputError(
      `it needs at least ${least} frames, but there are ${frames.length}. Use a longer clip.`,
    );
}
