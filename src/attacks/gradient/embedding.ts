import type { RgbImage } from '../../core/media/image.ts';
import { choice, fields } from '../../core/settings/schema.ts';
import { BACKWARD_PASSES } from '../../diffusion/gradients.ts';
import { RESNET18 } from '../../networks/helpers/catalogue.ts';
import { type AttackResources, WAVES } from '../attack.ts';
import { modelOrAutoencoderName, modelTool } from '../attacker-weights.ts';
import { defineAttack } from '../define.ts';
import { attackerEncoder, ON_AN_ENCODER } from './encoder.ts';
import { Perturbation } from './perturbation.ts';
import { type DistanceGradient, resnetDistance, resnetTool } from './resnet-features.ts';
import { epsilon, optimise, WAVES_STEPS, wavesStepNotes, whose } from './shared.ts';

async function latentDistance(
  image: RgbImage,
  start: Float32Array,
  resources: AttackResources,
  name?: string,
): Promise<DistanceGradient> {
  const encoder = await attackerEncoder(image, resources, name);
  const target = await encoder.encode(start, image);
  return (planes) => encoder.gradient(planes, target);
}

export const embeddingAttack = defineAttack({
  ...ON_AN_ENCODER,
  name: 'EmbeddingAttack',
  title: 'Embedding attack',
  summary:
    "Moves the picture's features as far as a small change of each pixel can. The attacker has an encoder, but no key or detector.",
  citation: WAVES,
  mayOvershoot: true,
  parameters: fields({
    encoder: choice(
      ['vae', 'resnet18'],
      "Whose features: a diffusion model's autoencoder, or ResNet-18, which is a download of 47 MB.",
    ).default('vae'),
    epsilon: epsilon.default(6),
    ...WAVES_STEPS,
    model: modelOrAutoencoderName,
  }).refine(({ encoder, model }) => encoder === 'vae' || model === undefined, {
    path: ['model'],
    error: 'has no use with the encoder resnet18. Leave it out.',
  }),
  helperFor: ({ encoder }) => (encoder === 'resnet18' ? RESNET18 : undefined),
  toolOf: (settings, helpers) =>
    settings.encoder === 'vae' ? modelTool(settings, helpers) : resnetTool(helpers),
  passes: ({ steps }) => steps * BACKWARD_PASSES,
  notes: ({ encoder, model, steps, step_size }) => [
    `The attacker has ${encoder === 'vae' ? whose('autoencoder', model) : 'ResNet-18'}, but no key or detector.`,
    ...wavesStepNotes({ steps, step_size }),
  ],
  async apply(image, { encoder, epsilon, steps, step_size, model }, { resources, random }) {
    const perturbation = new Perturbation(image, epsilon);
    const gradientAt =
      encoder === 'vae'
        ? await latentDistance(image, perturbation.start, resources, model)
        : await resnetDistance(image, perturbation.start, resources.helpers);
    // The distance has no slope at the picture itself.
    perturbation.scatter(random);
    const picture = async (): Promise<RgbImage> => perturbation.picture();
    return optimise(resources, { original: image, steps, picture }, async () => {
      perturbation.signStep(await gradientAt(perturbation.planes), step_size * epsilon);
      if (encoder !== 'vae') await resources.tick?.(BACKWARD_PASSES);
    });
  },
});
