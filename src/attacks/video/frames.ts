/** Attacks on the order and number of a clip's frames. Blends drop the fraction. */

import { clamp, range, roundHalfEven } from '../../core/math/numbers.ts';
import type { Clip } from '../../core/media/clip.ts';
import type { RgbImage } from '../../core/media/image.ts';
import { checkClipSize } from '../../core/media/media.ts';
import { fields, integer, number } from '../../core/settings/schema.ts';
import { MARKDIFFUSION } from '../attack.ts';
import { defineVideoAttack } from '../define.ts';

function blendAt({ frames }: Clip, position: number): RgbImage {
  const before = frames[Math.floor(position)];
  const after = frames[Math.ceil(position)];
  const share = position % 1;
  return {
    ...before,
    data: before.data.map((value, i) => value + share * (after.data[i] - value)),
  };
}

/** `count` frames, evenly spaced from the first to the last. */
function resample(clip: Clip, count: number, fps: number): Clip {
  checkClipSize(count, clip.frames[0].width, clip.frames[0].height);
  return {
    fps,
    frames: range(count).map((i) =>
      blendAt(clip, (i * (clip.frames.length - 1)) / (count - 1 || 1)),
    ),
  };
}

export const frameAverage = defineVideoAttack({
  name: 'FrameAverage',
  title: 'Frame average',
  summary: 'Replaces each frame by the mean of a window, which slides inwards at the ends.',
  citation: MARKDIFFUSION,
  parameters: fields({
    n_frames: integer(1, 512, 'Frames in the window.').default(3),
    window_size: integer(1, 512, 'Another name for n_frames.').optional(),
  }),
  alternatives: { window_size: 'n_frames' },
  apply({ frames, fps }, { n_frames, window_size = n_frames }) {
    const averaged = frames.map((frame, index) => {
      const start = clamp(index - (window_size >> 1), 0, Math.max(0, frames.length - window_size));
      const window = frames.slice(start, start + window_size);
      const totals = new Uint32Array(frame.data.length);
      for (const { data } of window) for (let i = 0; i < data.length; i++) totals[i] += data[i];
      return { ...frame, data: frame.data.map((_, i) => totals[i] / window.length) };
    });
    return { frames: averaged, fps };
  },
});

export const frameSwap = defineVideoAttack({
  name: 'FrameSwap',
  title: 'Frame swap',
  summary: 'Swaps each frame with the one before it by chance, in turn, so a frame can travel.',
  citation: MARKDIFFUSION,
  parameters: fields({
    p: number(0, 1, 'The chance of each swap.').default(0.25),
    swap_probability: number(0, 1, 'Another name for p.').optional(),
  }),
  alternatives: { swap_probability: 'p' },
  apply(clip, { p, swap_probability = p }, { random }) {
    const frames = [...clip.frames];
    for (let i = 1; i < frames.length; i++)
      if (random.uniform() < swap_probability)
        [frames[i - 1], frames[i]] = [frames[i], frames[i - 1]];
    return { ...clip, frames };
  },
});

export const frameDrop = defineVideoAttack({
  name: 'FrameDrop',
  title: 'Frame drop',
  summary: 'Drops each frame by chance. If none is left, the first stays.',
  citation: 'Part of Tidemark',
  parameters: fields({ p: number(0, 1, 'The chance that a frame is dropped.').default(0.25) }),
  apply(clip, { p }, { random }) {
    const frames = clip.frames.filter(() => random.uniform() >= p);
    return { ...clip, frames: frames.length > 0 ? frames : clip.frames.slice(0, 1) };
  },
});

export const frameRateAdapter = defineVideoAttack({
  name: 'FrameRateAdapter',
  title: 'Frame rate',
  summary: 'Resamples the clip in time, blending neighbours.',
  citation: MARKDIFFUSION,
  parameters: fields({
    target_fps: number(1, 240, 'The new rate.').default(24),
    source_fps: number(1, 240, 'The rate that the clip is taken to have.').default(30),
  }),
  apply(clip, { source_fps, target_fps }) {
    const ratio = target_fps / source_fps;
    return resample(
      clip,
      roundHalfEven(((clip.frames.length - 1) * target_fps) / source_fps) + 1,
      clip.fps * ratio,
    );
  },
});

export const frameInterpolation = defineVideoAttack({
  name: 'FrameInterpolationAttack',
  title: 'Frame interpolation',
  summary: 'Puts blends between each pair of frames.',
  citation: MARKDIFFUSION,
  parameters: fields({
    interpolated_frames: integer(0, 31, 'Blends in each gap.').default(1),
    factor: integer(1, 32, 'Times as many frames.').optional(),
  }),
  alternatives: { factor: 'interpolated_frames' },
  apply: (clip, { interpolated_frames, factor = interpolated_frames + 1 }) =>
    resample(clip, (clip.frames.length - 1) * factor + 1, clip.fps * factor),
});
