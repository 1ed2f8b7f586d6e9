import { InputError } from '../../core/errors.ts';
import { clamp, mean, range, roundHalfEven } from '../../core/math/numbers.ts';
import { CHANNELS, planeOf } from '../../core/math/planes.ts';
import { concatenate, type Tensor } from '../../core/math/tensor.ts';
import type { Clip } from '../../core/media/clip.ts';
import { crop, type RgbImage } from '../../core/media/image.ts';
import { resize } from '../../core/pixels/resize.ts';
import { mapSeries } from '../../core/queue.ts';
import { RAFT, RIFE } from '../../networks/helpers/catalogue.ts';
import type { HelperNetworks } from '../../networks/helpers/helper-networks.ts';
import { imageTensor, UNIT } from '../../networks/helpers/tensors.ts';
import type { Part } from '../../networks/part.ts';
import { checkExtent, type VideoMetric } from '../metric.ts';
import { confirmedLengths, follow, opticalFlow } from './flow.ts';
import { checkFrames, VBENCH } from './frames.ts';

type Between = (
  before: RgbImage,
  after: RgbImage,
  helpers: HelperNetworks,
) => Promise<ArrayLike<number>>;
/** The length of each pixel's movement, in pixels of the frames. */
type Lengths = (from: RgbImage, to: RgbImage, helpers: HelperNetworks) => Promise<Float64Array>;

/** Three planes from 0 to 1. */
const betweenByFlow: Between = async (before, after) => {
  const flow = opticalFlow(planeOf(before), planeOf(after));
  return concatenate(
    CHANNELS.map((weights) => {
      const early = follow(planeOf(before, weights), flow, -0.5);
      const late = follow(planeOf(after, weights), flow, 0.5);
      return Float32Array.from(early.data, (value, i) => (value + late.data[i]) / 510);
    }),
  );
};

const betweenByRife: Between = (before, after, helpers) => {
  const data = concatenate([before, after].map((frame) => imageTensor(frame, UNIT).data));
  const inputs = (part: Part): Tensor[] =>
    part.inputs.map(({ dimensions }) =>
      dimensions.length === 4
        ? { shape: [1, 6, before.height, before.width], data }
        : { shape: dimensions.map(() => 1), data: Float32Array.of(0.5) },
    );
  return helpers.run(RIFE, { inputs });
};

/** One less the mean error with which each odd frame is predicted from its neighbours. */
function smoothness(between: Between, multiple: number): VideoMetric['measure'] {
  return async (clip, helpers) => {
    checkFrames(clip, 3);
    checkExtent('Motion smoothness', clip.frames[0], 32);
    const [width, height] = [clip.frames[0].width, clip.frames[0].height].map(
      (side) => side - (side % multiple),
    );
    const frameAt = (index: number): RgbImage =>
      crop(clip.frames[index], { x: 0, y: 0, width, height });
    const errors = await mapSeries(range((clip.frames.length - 1) >> 1), async (pair) => {
      const guess = await between(frameAt(2 * pair), frameAt(2 * pair + 2), helpers);
      return mean(
        imageTensor(frameAt(2 * pair + 1), UNIT).data.map((value, i) =>
          Math.abs(value - clamp(guess[i], 0, 1)),
        ),
      );
    });
    return 1 - mean(errors);
  };
}

const lengthsByFlow: Lengths = async (from, to) => confirmedLengths(planeOf(from), planeOf(to));

export const lengthsByRaft: Lengths = async (from, to, helpers) => {
  const size = { width: 480, height: 360 };
  const levels = { ...UNIT, deviation: [1 / 255, 1 / 255, 1 / 255] };
  const inputs = [from, to].map((frame) =>
    imageTensor(resize(frame, size, 'bilinear', helpers.platform.kernels), levels),
  );
  // The flow at an eighth of the size comes first.
  const flow = await helpers.run(RAFT, {
    inputs,
    output: ({ outputs }) => outputs[outputs.length - 1].name,
  });
  const area = size.width * size.height;
  if (flow.length !== 2 * area)
    throw new InputError("RAFT's last output must be the flow at 480×360. Load another export.");
  return new Float64Array(area).map((_, i) =>
    Math.hypot((flow[i] * from.width) / size.width, (flow[area + i] * from.height) / size.height),
  );
};

/** At about 8 frames a second, the mean of the longest 5% of movements, in 256ths of the shorter side. */
export async function movements(
  clip: Clip,
  lengthsOf: Lengths,
  helpers: HelperNetworks,
): Promise<number[]> {
  const frames = clip.frames.filter(
    (_, index) => index % Math.max(1, roundHalfEven(clip.fps / 8)) === 0,
  );
  checkFrames({ ...clip, frames }, 2);
  checkExtent('Optical flow', frames[0], 16);
  return mapSeries(frames.slice(1), async (frame, index) => {
    const lengths = (await lengthsOf(frames[index], frame, helpers)).sort();
    return (
      (256 * mean(lengths.subarray(-Math.floor(0.05 * lengths.length)))) /
      Math.min(frame.width, frame.height)
    );
  });
}

function dynamicDegree(lengthsOf: Lengths): VideoMetric['measure'] {
  return async (clip, helpers) => {
    const moves = await movements(clip, lengthsOf, helpers);
    return Number(
      moves.filter((move) => move > 6).length >= Math.max(1, roundHalfEven((moves.length + 1) / 4)),
    );
  };
}

export const motionMetrics: VideoMetric[] = [
  {
    ...VBENCH,
    name: 'MotionSmoothness-RIFE',
    title: 'Motion smoothness',
    summary: 'How well RIFE, in place of AMT-S, predicts each odd frame from its neighbours.',
    needs: RIFE,
    measure: smoothness(betweenByRife, 32),
  },
  {
    ...VBENCH,
    name: 'MotionSmoothness-Flow',
    title: 'Motion smoothness, offline',
    summary: 'The same rule with Lucas–Kanade flow.',
    measure: smoothness(betweenByFlow, 1),
  },
  {
    ...VBENCH,
    name: 'DynamicDegree-RAFT',
    title: 'Dynamic degree',
    summary: "1 if a quarter of the frames move fast by RAFT's Sintel weights, and otherwise 0.",
    needs: RAFT,
    measure: dynamicDegree(lengthsByRaft),
  },
  {
    ...VBENCH,
    name: 'DynamicDegree-Flow',
    title: 'Dynamic degree, offline',
    summary: 'The same rule with Lucas–Kanade flow, where the flow back confirms it.',
    measure: dynamicDegree(lengthsByFlow),
  },
  {
    ...VBENCH,
    name: 'Motion-Flow',
    title: 'Amount of motion, offline',
    summary:
      'The mean movement that DynamicDegree-Flow compares with 6. It tells slow clips apart.',
    measure: async (clip, helpers) => mean(await movements(clip, lengthsByFlow, helpers)),
  },
];
