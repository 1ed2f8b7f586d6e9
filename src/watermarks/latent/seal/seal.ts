import { InputError } from '../../../core/errors.ts';
import { LIMITS } from '../../../core/limits.ts';
import { logCosineTail } from '../../../core/math/log-tails.ts';
import { cosine } from '../../../core/math/tensor.ts';
import { choice, fields, integer, number, seed, text } from '../../../core/settings/schema.ts';
import { readsPrompts } from '../../../diffusion/model.ts';
import { defineWatermark } from '../../define.ts';
import { judge, pValueOf } from '../../verdicts.ts';
import type { Describer, ModelContext, PictureContext } from '../../watermark.ts';
import { wrappedPanel } from '../panels.ts';
import { captionDescriber } from './captioner.ts';
import { pocketDescriber, wordVector } from './describers.ts';
import { Patches } from './patches.ts';

const PUBLISHED = 'BLIP-2 and the fine-tuned sentence encoder';

async function chooseDescriber(
  source: string,
  modelContext: ModelContext | undefined,
): Promise<[Describer, string]> {
  if (!modelContext)
    throw new InputError('without a model, SEAL cannot look at a picture. Give a caption.');
  if (!readsPrompts(modelContext.model))
    throw new InputError(
      `SEAL needs its draft and its marked picture to show the same thing, but ${modelContext.model.name} reads no prompts. Give SEAL a caption, or choose another model.`,
    );
  if (source === 'pocket' || (source === 'auto' && modelContext.model.isPocket)) {
    return [
      await pocketDescriber(modelContext.platform),
      `the pocket scene embedder for ${PUBLISHED}`,
    ];
  }
  return [
    await captionDescriber(modelContext.platform, modelContext.helperPaths),
    `ViT-GPT2 and MiniLM for ${PUBLISHED}`,
  ];
}

export const seal = defineWatermark({
  name: 'SEAL',
  title: 'SEAL',
  summary:
    'Ties the start noise to what the picture shows. A draft picture is described as a vector, and hashes of that vector choose the noise of each small patch. The detector describes the suspect picture, rebuilds the noise and compares, so a mark copied onto other content fails.',
  citation: 'Arabi, Witter, Hegde and Cohen, SEAL, arXiv:2503.12172',
  parameters: fields({
    secret_salt: seed('The secret behind the hashes and the noise.').default(42),
    k_value: integer(1, 16_384, 'Patches; a square number.').default(1024),
    b_value: integer(1, 24, 'Bits of hash for each patch.').default(7),
    semantic_source: choice(
      ['auto', 'pocket', 'captioner'],
      'What describes a picture. auto: the pocket embedder on the pocket model, else the captioner.',
    ).default('auto'),
    caption: text(
      LIMITS.promptLength,
      'Describes every picture instead, with no network.',
    ).optional(),
    patch_distance_threshold: number(
      0,
      100,
      'A patch of 16 values matches below this distance.',
    ).default(3),
    theta_mid: number(
      0,
      180,
      'With patch_accuracy: the widest angle between descriptions that still counts.',
    ).default(70),
    threshold_p_value: number(0, 1, 'Otherwise: marked below this p-value.').default(1e-6),
    detector_type: choice(
      ['correlation', 'patch_accuracy'],
      'What the score is: correlation with the rebuilt noise, or the share of patches that match.',
    ).default('correlation'),
  }),
  secrets: ['secret_salt'],
  key: { parameters: ['k_value', 'b_value'] },
  freshKey: (draw) => ({ secret_salt: draw() }),
  scoring: {
    published: { detector_type: 'patch_accuracy' },
    kindOf: ({ detector_type }) =>
      detector_type === 'patch_accuracy'
        ? { name: 'share of matching patches', published: true }
        : { name: 'correlation with the rebuilt noise', published: false },
  },
  ignored: ['cap_processor', 'cap_model', 'sentence_model'],
  replacesNoise: true,
  async create(settings, { shape, modelContext }) {
    const { k_value: count, b_value: bits, caption } = settings;
    const patches = new Patches(shape, count, bits, settings.secret_salt);
    const [describer, substitute] = caption
      ? [undefined, `a supplied caption, hashed word by word, for ${PUBLISHED}`]
      : await chooseDescriber(settings.semantic_source, modelContext);
    const supplied = caption ? wordVector(caption) : undefined;
    const noiseFor = ({ embedding = supplied }: PictureContext): Float32Array => {
      if (embedding) return patches.noiseFor(embedding);
      throw new InputError("SEAL needs the picture's embedding. Pass what its describer gives.");
    };
    const reach = settings.patch_distance_threshold ** 2 * (patches.places[0].length / 16);
    const enough = Math.max(1, Math.floor(count * (1 - settings.theta_mid / 180) ** bits));

    return {
      describer,
      embed: (_noise, context) => noiseFor(context),
      detect(latent, context) {
        const noise = noiseFor(context);
        const fit = cosine(latent, noise);
        const matches = patches.places.filter(
          (places) => places.reduce((total, i) => total + (latent[i] - noise[i]) ** 2, 0) < reach,
        ).length;
        const found = {
          score: fit * Math.sqrt(noise.length),
          ...pValueOf(logCosineTail(fit, noise.length)),
          patch_accuracy: matches / count,
          substitute,
        };
        return settings.detector_type === 'correlation'
          ? { ...found, ...judge('p', found.p_value, '<', settings.threshold_p_value) }
          : {
              ...found,
              score: found.patch_accuracy,
              ...judge('matching patches', matches, '≥', enough),
            };
      },
      show(latent, context) {
        const noise = noiseFor(context);
        const fits = patches.places.map((places) =>
          cosine(
            places.map((i) => (latent ?? noise)[i]),
            places.map((i) => noise[i]),
          ),
        );
        return [
          wrappedPanel('Fit of each patch', fits, 1),
          wrappedPanel('Description', context.embedding ?? supplied ?? [], supplied ? 5 : 1),
        ];
      },
    };
  },
});
