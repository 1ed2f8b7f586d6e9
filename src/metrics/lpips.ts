import { InputError } from '../core/errors.ts';
import { dot } from '../core/math/tensor.ts';
import { LPIPS_NETWORK } from '../networks/helpers/catalogue.ts';
import { imageTensor, SIGNED } from '../networks/helpers/tensors.ts';
import {
  checkExtent,
  checkSameSize,
  type PairMetric,
  remembering,
  type RepeatMetric,
} from './metric.ts';

/** Vectors whose squared distance is LPIPS. */
export const lpipsFeatures = remembering('lpips', (image, helpers) => {
  checkExtent('LPIPS', image, 31);
  return helpers.run(LPIPS_NETWORK, { inputs: [imageTensor(image, SIGNED)] });
});

const ABOUT = {
  citation: 'Zhang, Isola, Efros, Shechtman and Wang, arXiv:1801.03924',
  unit: '',
  needs: LPIPS_NETWORK,
};

export const lpips: PairMetric = {
  ...ABOUT,
  name: 'LPIPS',
  title: 'Learned perceptual distance',
  summary: "The distance between AlexNet's features, with the weights of version 0.1.",
  kind: 'compared',
  higherIsBetter: false,
  async measure(image, reference, helpers) {
    checkSameSize(image, reference);
    const a = await lpipsFeatures.extract(image, helpers);
    const b = await lpipsFeatures.extract(reference, helpers);
    let total = 0;
    for (let i = 0; i < a.length; i++) total += (a[i] - b[i]) ** 2;
    return total;
  },
};

export const lpipsDiversity: RepeatMetric = {
  ...ABOUT,
  name: 'LPIPSDiversity',
  title: 'Diversity',
  summary: 'The mean LPIPS over all pairs of pictures of one prompt, each from its own noise.',
  kind: 'repeat',
  higherIsBetter: true,
  async measure(images, helpers) {
    if (images.length < 2)
      throw new InputError('LPIPSDiversity needs at least two images. Give more.');
    // The sum over pairs is n·Σ‖f‖² − ‖Σf‖², so each image goes through the network once.
    let squares = 0;
    let total: Float64Array | undefined;
    for (const image of images) {
      checkSameSize(image, images[0]);
      const features = await lpipsFeatures.extract({ ...image }, helpers);
      total ??= new Float64Array(features.length);
      for (let i = 0; i < total.length; i++) total[i] += features[i];
      squares += dot(features, features);
    }
    const count = images.length;
    return Math.max(
      0,
      (2 * (count * squares - dot(total ?? [], total ?? []))) / (count * (count - 1)),
    );
  },
};
