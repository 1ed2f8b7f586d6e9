/** WAVES's AdvCls-UnWM&WM: train a classifier to spot the mark, and take its verdict to "unmarked". */

import type { z } from 'zod';
import { InputError } from '../../core/errors.ts';
import type { RgbImage } from '../../core/media/image.ts';
import { fields, flag, integer } from '../../core/settings/schema.ts';
import { BACKWARD_PASSES } from '../../diffusion/gradients.ts';
import { RESNET18 } from '../../networks/helpers/catalogue.ts';
import { type AttackResources, type Surrogate, WAVES } from '../attack.ts';
import { defineAttack } from '../define.ts';
import { Perturbation } from './perturbation.ts';
import { resnetTool, surrogateFeatures } from './resnet-features.ts';
import { epsilon, optimise, WAVES_STEPS, wavesStepNotes } from './shared.ts';

const parameters = fields({
  epsilon: epsilon.default(6),
  ...WAVES_STEPS,
  num_images: integer(
    2,
    5000,
    'Marked pictures that the attacker has, and as many unmarked ones. A quarter of each is held out to test the surrogate.',
  ).default(128),
  paired: flag(
    "The attacker's unmarked pictures are the originals of the marked ones, or start from the same noise.",
  ).default(false),
  image_size: integer(32, 1024, 'Side of the square that ResNet-18 sees.').default(512),
});

async function surrogateFor(
  settings: z.output<typeof parameters>,
  resources: AttackResources,
): Promise<Surrogate> {
  const { num_images: count, paired, image_size: side } = settings;
  const surrogate = await resources.surrogate?.({ count, paired, side });
  if (surrogate) return surrogate;
  throw new InputError('it trains on the pictures of a watermark. Use it in a run.');
}

export const surrogateAttack = defineAttack({
  name: 'SurrogateAttack',
  title: 'Surrogate detector',
  summary:
    "Trains a classifier on ResNet-18's features of other marked and unmarked pictures, and moves the picture towards its verdict of unmarked. The attacker has those pictures, but no key or detector.",
  citation: `After ${WAVES}`,
  parameters,
  media: 'image',
  version: 2,
  storesOutput: true,
  learns: true,
  mayOvershoot: true,
  needs: RESNET18,
  toolOf: (_settings, helpers) => resnetTool(helpers),
  passes: ({ steps }) => steps * BACKWARD_PASSES,
  notes: (settings) => [
    `The attacker has other marked pictures and ${settings.paired ? 'their unmarked twins, which WAVES does not assume' : 'unmarked ones of the same source'}, but no key or detector.`,
    `The surrogate is a nearest-centroid classifier on the frozen layer1 maps of timm's ResNet-18, from at most ${settings.num_images} pictures a class. WAVES fine-tunes all of torchvision's ResNet-18, which can also learn marks that are no fixed pattern.`,
    `It sees the whole picture stretched to ${settings.image_size}×${settings.image_size} with ImageNet's normalisation, where WAVES trains on an unnormalised central square of 512×512.`,
    "Where pictures are generated, the attacker's have the run's own prompts and other noise, so a run of few prompts makes the mark easier to learn.",
    'The steps start at a random point, where WAVES starts from the mean change of a warm-up attack.',
    ...wavesStepNotes(settings),
  ],
  async statistics(settings, resources) {
    const { trained, tested, right } = await surrogateFor(settings, resources);
    return {
      surrogate_accuracy: right / tested,
      surrogate_trained: trained,
      surrogate_tested: tested,
    };
  },
  async apply(image, settings, { resources, random }) {
    const { epsilon, steps, step_size, image_size } = settings;
    const { weights } = await surrogateFor(settings, resources);
    const features = surrogateFeatures(image, image_size, resources.helpers);
    const perturbation = new Perturbation(image, epsilon);
    perturbation.scatter(random);
    const picture = async (): Promise<RgbImage> => perturbation.picture();
    return optimise(resources, { original: image, steps, picture }, async () => {
      // With two classes, the cross-entropy's gradient has the signs of the decision value's, which cannot underflow.
      const gradient = await features.gradient(perturbation.planes, weights);
      perturbation.signStep(gradient, -step_size * epsilon);
      await resources.tick?.(BACKWARD_PASSES);
    });
  },
});
