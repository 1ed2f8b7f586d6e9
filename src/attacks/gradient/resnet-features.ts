import { scale } from '../../core/math/tensor.ts';
import type { ImageSize } from '../../core/pixels/fit.ts';
import { LinearFit } from '../../core/pixels/linear-fit.ts';
import { RESNET18 } from '../../networks/helpers/catalogue.ts';
import type { HelperNetworks } from '../../networks/helpers/helper-networks.ts';
import { resnet18Layer1Recipe, resnet18Recipe } from '../../networks/helpers/resnet.ts';
import { IMAGENET } from '../../networks/helpers/tensors.ts';
import type { GraphRecipe } from '../../networks/safetensors/built-part.ts';

const EMBEDDING_SIDE = 224;

/** The gradient of the mean squared distance between the features of some planes and those of the original. */
export type DistanceGradient = (planes: Float32Array) => Promise<Float32Array>;

/** From a scale of −1 to 1 to ImageNet's. */
function normalised(planes: Float32Array): Float32Array {
  const area = planes.length / 3;
  const result = new Float32Array(planes.length);
  for (const [channel, mean] of IMAGENET.mean.entries()) {
    const deviation = IMAGENET.deviation[channel];
    for (let i = channel * area; i < (channel + 1) * area; i++)
      result[i] = ((planes[i] + 1) / 2 - mean) / deviation;
  }
  return result;
}

/** Features of ResNet-18, which sees the whole of a picture of `size` stretched to a square. */
export class ResnetFeatures {
  readonly #fit: LinearFit;
  readonly #shape: number[];
  readonly #helpers: HelperNetworks;
  readonly #recipe: GraphRecipe;

  constructor(size: ImageSize, side: number, helpers: HelperNetworks, recipe: GraphRecipe) {
    this.#fit = new LinearFit(size, { width: side, height: side }, 'stretch');
    this.#shape = [1, 3, side, side];
    this.#helpers = helpers;
    this.#recipe = recipe;
  }

  of(planes: Float32Array): Promise<Float32Array> {
    const data = normalised(this.#fit.apply(planes));
    const inputs = [{ shape: this.#shape, data }];
    return this.#helpers.run(RESNET18, { recipe: this.#recipe, inputs });
  }

  /** Of twice the mean of weight × feature, or with a target, of the mean of weight × squared error. */
  async gradient(
    planes: Float32Array,
    weights: Float32Array,
    target?: Float32Array,
  ): Promise<Float32Array> {
    const network = await this.#helpers.gradients.load(
      await this.#helpers.part(RESNET18, RESNET18.files[0], this.#recipe),
      { shapes: [this.#shape], outputs: [] },
      { objective: target ? 'squared error' : 'weighted sum' },
    );
    const input = normalised(this.#fit.apply(planes));
    const [gradient] = (await network.run([input], weights, target)).gradients;
    const area = gradient.length / 3;
    for (const [channel, deviation] of IMAGENET.deviation.entries())
      scale(
        gradient.subarray(channel * area, (channel + 1) * area),
        1 / (deviation * weights.length),
      );
    return this.#fit.transpose(gradient);
  }
}

/**
 * What a surrogate detector sees. A mark is a faint pattern at fixed places, and the last layer's pooled features
 * keep neither: on the pocket model, classifiers of those stay near chance.
 */
export function surrogateFeatures(
  size: ImageSize,
  side: number,
  helpers: HelperNetworks,
): ResnetFeatures {
  return new ResnetFeatures(size, side, helpers, resnet18Layer1Recipe);
}

export async function resnetDistance(
  size: ImageSize,
  original: Float32Array,
  helpers: HelperNetworks,
): Promise<DistanceGradient> {
  const features = new ResnetFeatures(size, EMBEDDING_SIDE, helpers, resnet18Recipe);
  const target = await features.of(original);
  const ones = target.map(() => 1);
  return (planes) => features.gradient(planes, ones, target);
}

/** Names the weights for the results. */
export async function resnetTool(helpers: HelperNetworks): Promise<string> {
  const { identity } = await helpers.open(RESNET18);
  return `${RESNET18.title} (${identity.slice(0, 8)}), where WAVES has torchvision's weights`;
}
