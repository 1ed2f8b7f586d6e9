import { range } from '../core/math/numbers.ts';
import { type LatentShape, splitFrames, stackFrames } from '../core/math/tensor.ts';
import { mapSeries } from '../core/queue.ts';

export interface FrameWindow {
  /** The frames of the clip that the model is given. */
  frames: number[];
  /** The frames of their noise that are new, and stand for frames that the clip really has. */
  kept: number[];
}

/**
 * Cuts `count` frames into windows of a model's own `length`. The last window ends with the clip, and
 * a clip that is too short is played back and forth to fill one. A model that compresses time has
 * fewer `noiseFrames`, and each is placed at the last frame that it stands for.
 */
export function frameWindows(count: number, length: number, noiseFrames = length): FrameWindow[] {
  const period = Math.max(1, 2 * count - 2);
  const mirrored = (index: number): number => Math.min(index % period, period - (index % period));
  const placeOf = (index: number): number =>
    noiseFrames === 1 ? 0 : Math.round((index * (length - 1)) / (noiseFrames - 1));
  return range(Math.ceil(count / length)).map((window) => {
    const covered = window * length;
    const start = Math.max(0, Math.min(covered, count - length));
    return {
      frames: range(length).map((i) => mirrored(start + i)),
      kept: range(noiseFrames).filter((index) => {
        const place = start + placeOf(index);
        return place >= covered && place < count;
      }),
    };
  });
}

/** The noise of a whole clip, from `invert` on each of its windows. `shape` is that of one frame of noise. */
export async function invertWindows<Frame>(
  frames: readonly Frame[],
  windows: readonly FrameWindow[],
  shape: LatentShape,
  invert: (frames: Frame[]) => Promise<Float32Array>,
): Promise<Float32Array> {
  const kept = await mapSeries(windows, async (window) => {
    const parts = splitFrames(await invert(window.frames.map((index) => frames[index])), shape);
    return window.kept.map((index) => parts[index]);
  });
  return stackFrames(kept.flat(), shape[0]);
}
