import { mean, range } from '../../core/math/numbers.ts';
import type { RgbImage } from '../../core/media/image.ts';
import { choice, fields, flag, number } from '../../core/settings/schema.ts';
import { type AttackContext, MARKDIFFUSION } from '../attack.ts';
import { defineAttack } from '../define.ts';
import { addGaussian, addPoisson, addSaltAndPepper, addSpeckle } from './noise.ts';

const NOISE_TYPES = ['gaussian', 'salt_pepper', 'speckle', 'poisson'] as const;
type NoiseType = (typeof NOISE_TYPES)[number];
const TILE = 5;

function meanEdge(grey: Float32Array, width: number): number {
  let total = 0;
  for (let i = 0; i < grey.length; i++) {
    if (i % width > 0) total += Math.abs(grey[i] - grey[i - 1]);
    if (i >= width) total += Math.abs(grey[i] - grey[i - width]);
  }
  return total / grey.length;
}

function meanTileDeviation(grey: Float32Array, width: number, height: number): number {
  const across = Math.floor(width / TILE);
  const down = Math.floor(height / TILE);
  const offsets = range(TILE * TILE).map((i) => Math.floor(i / TILE) * width + (i % TILE));
  const deviations = range(across * down).map((tile) => {
    const corner = TILE * (Math.floor(tile / across) * width + (tile % across));
    const values = offsets.map((offset) => grey[corner + offset]);
    const centre = mean(values);
    return Math.sqrt(mean(values.map((value) => (value - centre) ** 2)));
  });
  return deviations.length > 0 ? mean(deviations) : 0;
}

export function selectNoiseType({ width, height, data }: RgbImage): NoiseType {
  const grey = new Float32Array(width * height).map(
    (_, i) => (data[3 * i] + data[3 * i + 1] + data[3 * i + 2]) / 3,
  );
  if (mean(grey) < 80) return 'gaussian';
  if (meanEdge(grey, width) > 30) return 'salt_pepper';
  return meanTileDeviation(grey, width, height) > 20 ? 'speckle' : 'poisson';
}

/** Moves `share` of the way to each of `others` in turn. */
function blend(image: RgbImage, share: number, others: RgbImage[]): RgbImage {
  const data = image.data.map((start, i) => {
    let value = start;
    for (const other of others) value += share * (other.data[i] - value);
    return value;
  });
  return { ...image, data };
}

function addOne(
  image: RgbImage,
  type: NoiseType,
  intensity: number,
  context: AttackContext,
): RgbImage {
  switch (type) {
    case 'gaussian':
      return addGaussian(image, 40 * intensity, context);
    case 'salt_pepper':
      return addSaltAndPepper(image, 0.15 * intensity, context);
    case 'speckle':
      return addSpeckle(image, 0.5 * intensity, context);
    case 'poisson':
      return blend(image, Math.min(0.8, 1.5 * intensity), [addPoisson(image, context)]);
  }
}

export const adaptiveNoiseInjection = defineAttack({
  name: 'AdaptiveNoiseInjection',
  title: 'Adaptive noise',
  summary:
    'Gaussian noise for dark images, salt and pepper for edgy ones, speckle for textured ones, and otherwise Poisson noise.',
  citation: MARKDIFFUSION,
  parameters: fields({
    intensity: number(0, 1, 'Strength of the noise.').default(0.5),
    auto_select: flag('Choose the kind from the image; otherwise mix all four.').default(true),
    noise_type: choice(NOISE_TYPES, 'Always use this kind.').optional(),
  }),
  alternatives: { noise_type: 'auto_select' },
  apply(image, { intensity, auto_select, noise_type }, context) {
    if (auto_select) return addOne(image, noise_type ?? selectNoiseType(image), intensity, context);
    return blend(image, 0.25, [
      addGaussian(image, 30 * intensity, context),
      addSaltAndPepper(image, 0.08 * intensity, context),
      addPoisson(image, context),
      addSpeckle(image, 0.4 * intensity, context),
    ]);
  },
});
