import { scale } from '../../core/math/tensor.ts';
import type { ImageSize } from '../../core/pixels/fit.ts';
import { LinearFit } from '../../core/pixels/linear-fit.ts';
import { RESNET18 } from '../../networks/helpers/catalogue.ts';
import type { HelperNetworks } from '../../networks/helpers/helper-networks.ts';
import { IMAGENET } from '../../networks/helpers/tensors.ts';

const SIDE = 224;
const AREA = SIDE * SIDE;
const SHAPE = [1, 3, SIDE, SIDE];

/** The gradient of the mean squared distance between the features of some planes and those of the original. */
export type DistanceGradient = (planes: Float32Array) => Promise<Float32Array>;

/** From a scale of −1 to 1 to ImageNet's. */
function normalised(planes: Float32Array): Float32Array {
  const result = new Float32Array(planes.length);
  for (const [channel, mean] of IMAGENET.mean.entries()) {
    const deviation = IMAGENET.deviation[channel];
    for (let i = channel * AREA; i < (channel + 1) * AREA; i++)
      result[i] = ((planes[i] + 1) / 2 - mean) / deviation;
  }
  return result;
}

/** For the pooled features of ResNet-18, which sees the whole picture stretched to 224×224. */
export async function resnetDistance(
  size: ImageSize,
  original: Float32Array,
  helpers: HelperNetworks,
): Promise<DistanceGradient> {
  const fit = new LinearFit(size, { width: SIDE, height: SIDE }, 'stretch');
  const part = await helpers.part(RESNET18);
  const target = await helpers.run(RESNET18, {
    inputs: [{ shape: SHAPE, data: normalised(fit.apply(original)) }],
  });
  const ones = target.map(() => 1);
  return async (planes) => {
    const network = await helpers.gradients.load(
      part,
      { shapes: [SHAPE], outputs: [] },
      { objective: 'squared error' },
    );
    const [gradient] = (await network.run([normalised(fit.apply(planes))], ones, target)).gradients;
    for (const [channel, deviation] of IMAGENET.deviation.entries())
      scale(
        gradient.subarray(channel * AREA, (channel + 1) * AREA),
        1 / (deviation * target.length),
      );
    return fit.transpose(gradient);
  };
}
